"""The paper's derived numbers beside ours, from its printed parameters and moments."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.settings import Published
from firmdyn.inference.seeds import stream
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.comparison import CONJECTURED, Comparison, compare, comparisons_frame
from firmdyn.report.table import Cells
from firmdyn.studies.lentz_mortensen.exhibits.labels import COMPONENT_LABELS, label
from firmdyn.studies.lentz_mortensen.method.conjectured_errors import (
    growth_with_conjectured_error,
    with_conjectured_errors,
)
from firmdyn.studies.lentz_mortensen.method.counterfactuals import TITLES, counterfactual_laws, growth_by_panel
from firmdyn.studies.lentz_mortensen.method.evaluate import Panels, moments_by_panel, plan_panels
from firmdyn.studies.lentz_mortensen.method.law import Law, panel_keys
from firmdyn.studies.lentz_mortensen.method.moments import COMPONENTS, LABELS, STATISTICS
from firmdyn.studies.lentz_mortensen.method.printed import printed_errors, printed_parameters, printed_terms
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.method.terms import PROFILE, REFITTED
from firmdyn.studies.lentz_mortensen.model import GIVEN, Parameters
from firmdyn.studies.lentz_mortensen.settings import STUDY

FEWEST_PANELS, HALF_DIGIT = 250, 0.00005
_BY_FORMULA = ("median_step", "mean_log_step", "profit_rate")
"""The terms that follow from the printed distribution of steps alone, with no steady state solved."""
ROUNDING = "Half the last printed digit, plus what the same rounding of each printed parameter can do to the number."
MONTE_CARLO = "Three Monte Carlo errors of the difference between two simulations, plus half the last printed digit."
SAMPLING = "One of the paper's standard errors at its own elasticity: the two estimates weigh the moments differently."
WITH_CONJECTURED_ERRORS = "Ours is {:,.{}f} with two errors that we conjecture in the paper's simulation: {}."
OTHER_WEIGHT = (
    "The estimators differ: the paper does not print the moments' covariance, so ours takes the model's correlations, "
    "and our simulator lacks the two conjectured errors. Whether that is the whole reason is unknown."
)


def _rounding(published: Published, group: str) -> dict[str, float]:
    """For each term, a first-order bound on the error that comes from the rounding of the printed parameters."""
    terms, given = printed_terms(published, group), printed_parameters(published, group)
    centre = pd.Series(solve(given).terms())
    reach = 0 * centre
    for name, value in given.terms().items():
        # Skip a step scale that is printed as zero. Its creation rate is also printed as zero, so the scale cannot be
        # as large as half a digit.
        if name not in GIVEN and value:
            mended = name in published["groups"][group]["corrections"]
            half = HALF_DIGIT / math.log(2) ** (1 / given.step_shape) if mended else HALF_DIGIT
            reach += (
                pd.Series(solve(Parameters.from_terms(terms | {name: terms[name] + half})).terms()) - centre
            ).abs()
    return dict(reach + HALF_DIGIT)


def steady_state_rows(published: Published, group: str) -> Iterator[Comparison]:
    """Compare Tables 3 and 6, or an industry's two such tables.

    A misprinted step scale is compared with the scale that the printed median step implies.
    """
    tables, given = published["groups"][group], printed_parameters(published, group)
    ours, reach = solve(given).terms(), _rounding(published, group)
    for term, (printed, *_) in {**tables["parameters"], **tables["growth"]}.items():
        exhibit = f"table_{tables['tables']['growth' if term in tables['growth'] else 'parameters']}"
        judge = partial(compare, exhibit, label(term), printed, tolerance=reach[term], because=ROUNDING, digits=4)
        if fix := tables["corrections"].get(term):
            median = tables["parameters"][term.replace("step_scale", "median_step")][0]
            scale = (median - 1) / math.log(2) ** (1 / given.step_shape)
            why = "The printed scale contradicts the median, the mean log step and the profit rate below it."
            yield judge(scale, corrected=fix["corrected"], reason=why, basis="arithmetic")
        elif term not in given.terms():
            yield judge(ours[term], basis="arithmetic" if term.startswith(_BY_FORMULA) else "model")
    if group == EVERYONE:
        share, tolerance = "research_share", 0.0005 + reach["research_share"]
        yield compare("text", label(share), published[share], ours[share], tolerance=tolerance, because=ROUNDING)


class _Simulated:
    """Statistics of simulated panels, both from the model itself and with the errors in `conjectured_errors`."""

    def __init__(self, names: Sequence[str], plain: FloatArray, with_errors: FloatArray, published: Published) -> None:
        self.plain, self.with_errors = (pd.DataFrame(rows, columns=list(names)) for rows in (plain, with_errors))
        self.error = self.with_errors.std() * math.sqrt(1 / len(with_errors) + 1 / published["panels"])
        self.conjectures = "; ".join(published["slips"])

    def compare(self, exhibit: str, what: str, name: str, theirs: float, digits: int) -> Comparison:
        """Compare a printed number with the model's.

        If they differ, the verdict is "agrees under conjecture" where the conjectured errors close the gap.
        """
        tolerance = 3 * self.error[name] + 0.5 * 10**-digits
        ours, with_errors = self.plain[name].mean(), self.with_errors[name].mean()
        row = compare(exhibit, what, theirs, ours, tolerance=tolerance, because=MONTE_CARLO, digits=digits)
        if row.verdict == "reproduced":
            return row
        reason = WITH_CONJECTURED_ERRORS.format(with_errors, digits, self.conjectures)
        if abs(with_errors - theirs) <= tolerance:
            return replace(row, verdict=CONJECTURED, reason=reason)
        return replace(row, reason=f"{reason} The reason for the rest is unknown.")


def simulated_rows(published: Published, group: str, panels: Panels, seed: int, threads: int) -> Iterator[Comparison]:
    """Compare Table 4, or an industry's table of fit. For all firms, add Table 5 and the text's counterfactuals."""
    tables, state = published["groups"][group], solve(printed_parameters(published, group))

    def moments_of(law: Law) -> _Simulated:
        plain, with_errors = (moments_by_panel(one, panels, threads) for one in (law, with_conjectured_errors(law)))
        return _Simulated(STATISTICS, plain, with_errors, published)

    fitted = moments_of(Law.of(state))
    for name in STATISTICS:
        exhibit, theirs = f"table_{tables['tables']['moments']}", tables["moments"][name][1]
        yield fitted.compare(exhibit, LABELS[name], name, theirs, 3)
    if group != EVERYONE:
        return

    laws, keys = counterfactual_laws(state), panel_keys(stream(seed, STUDY, "comparison", "entrants"), len(panels.keys))
    columns = {"Point estimate": Law.of(state)} | {f"Counterfactual {n}": law for n, law in enumerate(laws.values(), 1)}
    for column, (title, law) in enumerate(list(columns.items())[:4]):
        plain, with_errors = (growth_by_panel(state, one, panels, keys) for one in (law, with_conjectured_errors(law)))
        growth = _Simulated(COMPONENTS, plain, growth_with_conjectured_error(with_errors, panels.years), published)
        for name, row in published["table_5"]["with_entry"].items():
            yield growth.compare("table_5", f"{COMPONENT_LABELS[name]}, with entry: {title}", name, row[column], 4)
        if column == 0:
            name = "divisia_growth"
            yield growth.compare("text", COMPONENT_LABELS[name], name, published[name], 4)
    variants = {name: moments_of(laws[name]) for name in dict.fromkeys(row["variant"] for row in published["text"])}
    for row in published["text"]:
        what = f"Section {row['section']}, {TITLES[row['variant']].lower()}: {LABELS[row['term']]}"
        yield variants[row["variant"]].compare("text", what, row["term"], row["value"], row["digits"])


def refitted_rows(published: Published, estimates: pd.DataFrame) -> Iterator[Comparison]:
    """Compare Table 6 with our estimates from the printed moments.

    It has to be estimated again, because the paper prints no parameters for its other elasticities.
    """
    cells, errors = Cells(estimates), printed_errors(published, EVERYONE)
    own = {term: printed_terms(published, EVERYONE)[term] for term in next(iter(published["table_6"].values()))}
    columns = {f"{PROFILE}{at:g}": (f"at an elasticity of {at:g}", row) for at, row in published["table_6"].items()}
    for model, (where, row) in ({REFITTED: ("with the elasticity free", own)} | columns).items():
        for term, theirs in row.items():
            if (EVERYONE, model, term) in cells and not math.isnan(ours := cells.plain(EVERYONE, model, term).value):
                what = f"{label(term)}, estimated from the printed moments {where}"
                yield compare(
                    "table_6",
                    what,
                    theirs,
                    ours,
                    tolerance=errors[term],
                    because=SAMPLING,
                    digits=4,
                    reason=OTHER_WEIGHT,
                )


def comparisons(
    estimates: pd.DataFrame, published: Published, *, panels: int, seed: int, threads: int = 1
) -> pd.DataFrame:
    rows: list[Comparison] = []
    for group, tables in published["groups"].items():
        rng = stream(seed, STUDY, "comparison", group)
        design = plan_panels(rng, max(panels, FEWEST_PANELS), tables["firms"], published["years"])
        rows += [*steady_state_rows(published, group), *simulated_rows(published, group, design, seed, threads)]
    rows += refitted_rows(published, estimates)
    place = [int(row.exhibit.partition("_")[2] or 99) for row in rows]
    return comparisons_frame(rows[index] for index in np.argsort(place, kind="stable"))
