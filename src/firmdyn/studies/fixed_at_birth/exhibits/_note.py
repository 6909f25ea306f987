"""The answer for a note to the public, and the estimates that leave with it."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from firmdyn.core.status import Status, faults_in
from firmdyn.inference.estimates import KEY
from firmdyn.panel.births import estimates as births
from firmdyn.panel.groups import EVERYONE
from firmdyn.report._note import KeyFigure, PublicAnswer
from firmdyn.report._ranges import as_range, in_brief, is_wide, point
from firmdyn.report.figure import COLOURS, Chart, new_figure, plain, whole_ticks
from firmdyn.report.table import Cell, Row, Table
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, _are_apart, leading, results_in
from firmdyn.studies.fixed_at_birth.method.terms import _OBSERVED, _OBSERVED_PART

STATED = (
    *("headline_age", "first_full_age", "from_birth", "late_start", "part_years", "industry_effects"),
    *("is_weighted", "survival_weights", "first_cohort", "last_year", "firms_fitted", "firms_at_age"),
)
"""The facts of the sample and of its treatment that the note and a comparison of releases need."""
FAULTS: dict[str, str] = {
    Status.FITS_BADLY: "The model describes these {units} poorly. What can be foreseen does not depend on it.",
    Status.WEAKLY_IDENTIFIED: "The records allow a very wide range for the share {fixed}.",
    Status.NOT_CONVERGED: "The calculation of the share {fixed} did not settle, so that share is provisional.",
    Status.EXTRAPOLATED: "Too few {units} are followed for so long, so the share {fixed} is a projection.",
    Status.SIZE_THRESHOLD: "The smallest {units} seem to be missing from the records, which lowers the share {fixed}.",
    Status.WITHHELD: "The records seem to leave out some {units}, such as the smallest, which would bias the share.",
    Status.DISTORTED: "The way in which the records were put together distorts the results.",
    Status.ENTRY_MAY_NOT_BE_BIRTH: "The {units} that enter the records do not look newly founded.",
    Status.TOO_SHORT: "The records cover too few years to estimate the share {fixed}.",
    Status.TOO_FEW_FIRMS: "The records hold too few {units} to estimate the share {fixed}.",
    Status.APPROXIMATE: "The likely ranges are approximate, because they were worked out from summary figures.",
    Status.SUPPRESSED: "The share {fixed} cannot be published without revealing something of single {units}.",
}
OTHER_FAULT = "The records do not allow a reliable estimate of the share {fixed}."
CHECKS = {
    "with_last_years": "if the last year of {units} that close is counted",
    "without_last_years": "if the last year of {units} that close is left out",
    "without_last_two_years": "if the last two years of {units} that close are left out",
    "without_last_three_years": "if the last three years of {units} that close are left out",
    "with_zero_years": "if {units} are followed through years without employees",
    "imputed_last_years": "if the last year of {units} that close is scaled up to a full year",
    "no_industry_effects": "if differences between industries are counted too",
    "constant_shocks": "if young {units} are taken to be as stable as old ones",
    "early_cohorts": "among the {units} that started earlier",
    "late_cohorts": "among the {units} that started later",
}


def headline_rows(estimates: pd.DataFrame) -> pd.DataFrame:
    """Both parts of the answer by age, and the facts of the treatment. Only the answer has its standard errors."""
    result = leading(results_in(estimates))
    terms = [f"{result.terms.share}{age}" for age in {*result.seen_ages(), result.age}]
    terms += [*(f"{result.terms.foreseen}{age}" for age in range(result.age)), *STATED, f"{_OBSERVED}{result.age}"]
    own = estimates[(estimates["group"] == result.group) & (estimates["model"] == result.measure)]
    own = own[own["term"].isin(terms) | own["term"].str.startswith(_OBSERVED_PART)]
    is_answer = own["term"].isin([result.share_term, f"{result.terms.foreseen}{result.first_full_age}"])
    columns = [*KEY, "estimate", "std_error", "ci_low", "ci_high", "n_firms", "status", "size_name", "unit_name"]
    return own.assign(std_error=own["std_error"].where(is_answer))[columns]


def _fixed(result: Result) -> str:
    return "fixed at birth" if result.from_birth else "set from the start"


def _when(result: Result) -> str:
    years = "1 year" if result.age == 1 else f"{result.age} years"
    return f"at age {result.age}" if result.from_birth else f"{years} after they are first recorded"


def _early_size(result: Result) -> str:
    if not result.from_birth:
        return "their size when first recorded" if result.first_full_age == 0 else "their first recorded sizes"
    if result.known_by.endswith("first full year"):
        return "their size up to their first full year"
    return f"their size up to age {result.first_full_age}" if result.first_full_age else "their size at birth"


def _key_figures(result: Result) -> dict[str, KeyFigure]:
    among, found = f"of the differences in {result.size} between {result.units} {_when(result)}", {}
    if not math.isnan((cell := result.foreseen).value):
        words = f"{among} can be foreseen from {_early_size(result)}."
        found["foreseen"] = KeyFigure(f"{cell.value:.0%}", words, f"The likely range is {as_range(cell)}.")
    if not math.isnan((cell := result.share).value):
        verb = "seems to have been" if Status.DISTORTED.leads(cell.status) else "was"
        start = "fixed at birth" if result.from_birth else "already set when they were first recorded"
        precision = "The records allow no single figure." if is_wide(cell) else f"The likely range is {as_range(cell)}."
        words = f"{among} {verb} {start}."
        found["fixed"] = KeyFigure(in_brief(cell), words, precision)
    return found


def _lead(result: Result) -> str:
    share, units = result.share, result.units
    question = f"Some {units} grow large while others stay small."
    if math.isnan(share.value) or Status.DISTORTED.leads(share.status):
        return f"{question} These records cannot settle how much of that is fixed at birth."
    if not result.from_birth:
        return f"{question} Few are recorded from birth, so this note asks how much was set when they were first seen."
    if share.ci_low > 0.5:
        return f"{question} More than half of the differences {_when(result)} go back to how they were born."
    if share.ci_high < 0.5:
        return f"{question} More than half of the differences {_when(result)} arise after they are born."
    return f"{question} The records cannot tell whether birth or later events matter more {_when(result)}."


def _basis(result: Result) -> str:
    said = f"The results rest on {result.fitted_firms:,} {result.units}"
    said += "" if result.group == EVERYONE else f" in the group \N{LEFT DOUBLE QUOTATION MARK}{result.group}\u201d"
    if not math.isnan((first := result.value("first_cohort")) + (last := result.value("last_year"))):
        said += f", followed between {first:.0f} and {last:.0f}"
    if not math.isnan(survivors := result.value("firms_at_age")):
        said += f". Of these, {survivors:,.0f} are seen {_when(result)}"
    return f"{said}." + (" They are a sample, weighted to stand for all." if result.flag("is_weighted") else "")


def _explanation(result: Result) -> Iterator[str]:
    if not math.isnan(result.foreseen.value):
        yield (
            f"What can be foreseen is the part of the later differences between {result.units} that their early size "
            "already predicts. It is measured directly, with no model of how they grow."
        )
    if not math.isnan(result.share.value):
        yield (
            f"The share {_fixed(result)} also counts lasting strengths and weaknesses that are there from the "
            "beginning but take years to show. It is estimated with a model. The rest comes from what happens later, "
            "such as good or bad luck and new decisions."
        )
    if result.observed and not math.isnan(result.observed.value):
        yield f"Their recorded characteristics at the start predict {result.observed.value:.0%} of the differences."


def _limits(result: Result, others: Sequence[Result]) -> Iterator[str]:
    units, fixed = result.units, _fixed(result)
    for label, _ in faults_in(result.share.status):
        yield FAULTS.get(label, OTHER_FAULT).format(units=units, fixed=fixed)
    if not result.from_birth:
        yield f"These results do not say what was fixed at birth, since {units} may be old when first recorded."
    if result.cells.value(result.group, births.MODEL, births.TERM) == 0:
        yield f"The year in which {units} first appear in the records is taken as their birth. Some may be older."
    if math.isnan(result.share.value):
        return
    if moved := [f"{in_brief(x)} {CHECKS[name].format(units=units)}" for name, x in result.moved_by().items()]:
        yield f"The share {fixed} depends on how it is measured. It is {', and '.join(moved)}."
    for other in others:
        if (other.group, other.from_birth) == (result.group, result.from_birth) and _are_apart(
            result.share, other.share
        ):
            yield f"If size is measured by {other.size}, the share is {in_brief(other.share)} {_when(other)}."
    if result.flag("threshold"):
        yield FAULTS[Status.SIZE_THRESHOLD].format(units=units, fixed=fixed)
    if result.flag("part_years"):
        yield (
            f"The first and last years of {units} seem to cover only some months. Last years are therefore left out, "
            f"and the share {fixed} tends to be a little low."
        )


def _method(result: Result) -> str:
    alike = "in the same year" + (" and industry" if result.flag("industry_effects") else "")
    return (
        f"{result.units.capitalize()} are compared with others that {'started' if result.from_birth else 'appeared'} "
        f"{alike}. Differences are measured in proportions, as the variance of the logarithm of {result.size}, so "
        f"that a doubling counts the same for small and large {result.units}. Those that close are allowed for: the "
        "results describe the differences that would be seen if all had stayed open. A likely range is a 95% "
        "confidence interval."
    )


def _draw(axes: Axes, cells: dict[int, Cell], marked: int, colour: str, *, hides_wide: bool) -> None:
    ages, own = list(cells), cells[marked]
    lows, highs = [x.ci_low for x in cells.values()], [x.ci_high for x in cells.values()]
    axes.fill_between(ages, lows, highs, color=colour, alpha=0.18, linewidth=0)
    axes.plot(ages, [point(x) if hides_wide else x.value for x in cells.values()], "-", color=colour)
    axes.plot([marked, marked], [own.ci_low, own.ci_high], "-", color=colour, linewidth=2.5)
    axes.plot(marked, point(own) if hides_wide else own.value, "o", color=colour, markersize=6)
    is_low, place = own.ci_low < 0.2, (marked - ages[0]) / max(ages[-1] - ages[0], 1)
    axes.annotate(
        in_brief(own) if hides_wide else f"{own.value:.0%}",
        (marked, min(own.ci_high, 0.88) if is_low else own.ci_low),
        xytext=(0, 5 if is_low else -13),
        textcoords="offset points",
        ha="right" if place > 0.8 else "left" if place < 0.2 else "center",
        color=colour,
        fontweight="bold",
    )
    axes.set_ylim(0, 1.02)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    whole_ticks(axes)


def _chart(result: Result) -> Chart | None:
    has_foreseen, has_share = (not math.isnan(cell.value) for cell in (result.foreseen, result.share))
    if not has_foreseen and not has_share:
        return None
    figure, grid = new_figure(1, has_foreseen + has_share, height=2.7, squeeze=False, sharey=True)
    clock, said = "Age in years" if result.from_birth else "Years since first recorded", []
    if has_foreseen:
        cells = {age: cell for age, cell in result.by_age(result.terms.foreseen).items() if age < result.age}
        _draw(grid[0, 0], cells, result.first_full_age, COLOURS[1], hides_wide=False)
        grid[0, 0].set(title="What can be foreseen", xlabel=f"{clock} at the time of the forecast")
        said.append(f"the share of the differences {_when(result)} that can be foreseen from the sizes seen so far")
    if has_share:
        shown = {*result.seen_ages(), result.age}
        cells = {age: cell for age, cell in result.by_age(result.terms.share).items() if age in shown}
        _draw(grid[0, -1], cells, result.age, COLOURS[0], hides_wide=True)
        grid[0, -1].set(title=f"What was {_fixed(result)}", xlabel=clock)
        said.append(f"the share of each year's differences that was {_fixed(result)}")
    grid[0, 0].set_ylabel(plain(f"Share of the differences\nin {result.size}"))
    caption = f"Left: {said[0]}. Right: {said[1]}." if len(said) > 1 else f"This is {said[0]}."
    title = f"How early the differences in {result.size} are settled"
    gaps = f" Where it is wide, the share {_fixed(result)} has no line." if has_share else ""
    return Chart(title, f"{caption} Shading shows the likely range.{gaps}", figure)


def _table(result: Result) -> Table:
    rows: list[Row] = [
        {"Share that": words, "Estimate": "" if hides else f"{cell.value:.0%}", "Likely range": as_range(cell)}
        for words, cell, hides in (
            ("can be foreseen", result.foreseen, False),
            (f"was {_fixed(result)}", result.share, is_wide(result.share)),
        )
        if not math.isnan(cell.value)
    ]
    title = f"Differences in {result.size} between {result.units} {_when(result)}"
    return Table(title, rows, [_basis(result), "A likely range is a 95% confidence interval."])


def public_answer(estimates: pd.DataFrame) -> PublicAnswer:
    found = results_in(estimates)
    result = leading(found)
    figures, limits = _key_figures(result), list(dict.fromkeys(_limits(result, [x for x in found if x is not result])))
    if not figures:
        return PublicAnswer(_lead(result), result.units, limits=limits)
    general = [
        f"The results describe {result.units} as a whole. They do not say how any one will fare, or why they differ.",
        f"The allowance for closures assumes that {result.units} close by chance or for reasons that their records "
        "show. Closures after sudden, unrecorded setbacks can bias the results.",
    ]
    foreseen = f"{result.terms.foreseen}{result.first_full_age}"
    numbers = {result.share_term: result.share, foreseen: result.foreseen}
    phrases = {name: figure.number for name, figure in figures.items()}
    return PublicAnswer(
        _lead(result),
        result.units,
        _basis(result),
        figures,
        list(_explanation(result)),
        [*limits, *general],
        _method(result),
        any(Status.DISTORTED.leads(cell.status) for cell in numbers.values()),
        _chart(result),
        _table(result),
        {(result.group, f"{result.measure}.{term}"): cell for term, cell in numbers.items()},
        phrases | {"age": str(result.age), "firms": f"{result.fitted_firms:,}"},
    )
