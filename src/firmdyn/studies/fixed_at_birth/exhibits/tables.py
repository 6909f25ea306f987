"""The study's tables."""

import math
from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.answer import summary_table
from firmdyn.report.context import Context, Results
from firmdyn.report.recovery import beside_truth, truth_table
from firmdyn.report.table import Cell, Row, Table, ledger_table, no_table
from firmdyn.studies.fixed_at_birth.answer import answers
from firmdyn.studies.fixed_at_birth.exhibits._controls import controls_table
from firmdyn.studies.fixed_at_birth.exhibits._forecasts import forecasts_table
from firmdyn.studies.fixed_at_birth.exhibits._group_tables import (
    _count,
    differences_table,
    equality_table,
    groups_table,
)
from firmdyn.studies.fixed_at_birth.exhibits._variants import variants_table
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, leading, results_in
from firmdyn.studies.fixed_at_birth.method.moments import PREDICTIONS
from firmdyn.studies.fixed_at_birth.method.terms import (
    _ADDED,
    _OBSERVED,
    _UNOBSERVED,
    _WITH_CONTROLS,
    CHECKS,
    LASTING,
    PASSING,
    PROCESSES,
    VARIANCE,
)
from firmdyn.studies.fixed_at_birth.settings import USUAL_MEASURES, Simulation
from firmdyn.studies.fixed_at_birth.simulate import true_shares
from firmdyn.studies.fixed_at_birth.study import STUDY

INTERVALS = "In brackets: 95% intervals from the likelihood curve, widened for fat tails and for misfit."
_RANGES = "Where an interval is wider than 0.2, quote the interval alone."
PARAMETER_NAMES = {
    "var_theta": "Lasting level: variance of its first step (theta)",
    "var_u": "Start off the path to that level: variance (u)",
    "rho_u": "Path to that level: persistence",
    "var_v": "Fading birth draw: variance (v)",
    "rho_v": "Fading birth draw: persistence",
    "var_w": "Lasting shock of the birth year: variance (w)",
    "rho_w": "Lasting shocks: persistence",
    "var_eps": "Lasting shocks: variance in maturity",
    "var_eps_youth": "Lasting shocks: further variance at age 1",
    "var_z": "Passing shocks: variance in maturity",
    "var_z_youth": "Passing shocks: further variance at age 1",
    "var_z_birth": "Passing shocks: variance in the birth year",
    "rho_youth": "Further variance of youth: persistence",
}


def _rows(found: Sequence[Result], rows_of: Callable[[Result], Iterable[Row]]) -> list[Row]:
    """Each result's rows, under its group if there are several, and its measure."""
    grouped = len({result.group for result in found}) > 1
    return [
        {**({"Group": result.group} if grouped else {}), "Size": result.size, **row}
        for result in found
        for row in rows_of(result)
    ]


def _table(title: str, found: Sequence[Result], rows_of: Callable[[Result], Iterable[Row]], *notes: str) -> Table:
    if rows := _rows(found, rows_of):
        return Table(
            title,
            rows,
            notes,
            column_digits={"Likelihood ratio": 1, "Degrees of freedom": 0, "Mean size": 1, "Mean size at birth": 1},
        )
    reason = found[0].share.status
    return no_table(title, "The setting `checks` is false." if reason == OK else f"There is no fit ({reason}).")


def _share_rows(result: Result) -> Iterable[Row]:
    terms = result.terms
    shares, floors = result.by_age(terms.share), result.by_age(terms.floor)
    others = {"Of which observed": _OBSERVED, "Of which not observed": _UNOBSERVED} if result.observed else {}
    others |= {"Lasting shocks": LASTING, "Passing shocks": PASSING, "Among survivors": terms.survivors}
    columns = {name: result.by_age(stem) for name, stem in {**others, "Variance": VARIANCE}.items() if shares}
    first_size = f"Predicted by size at age {1 if result.flag('floor_from_age') else 0} alone"
    for age in sorted({*shares, *floors, result.age}):
        row: Row = {terms.age: age, terms.fixed: shares.get(age, Cell(status=result.share.status))}
        yield row | {first_size: floors.get(age)} | {name: cells.get(age) for name, cells in columns.items()}


def _foreseen_rows(result: Result) -> Iterable[Row]:
    headings = {"With the characteristics": _WITH_CONTROLS, "They add": _ADDED}
    headings |= {"Among survivors": f"{PREDICTIONS[0]}.", "Among survivors, out of sample": f"{PREDICTIONS[1]}."}
    for known, cell in result.by_age(result.terms.foreseen).items():
        row: Row = {"Size foreseen at age": result.age, "From sizes up to age": known, "Foreseen": cell}
        yield row | {
            heading: result.cell(term) for heading, kind in headings.items() if result.has(term := f"{kind}{known}")
        }


def _check_rows(result: Result) -> Iterable[Row]:
    if checks := result.checks():
        main = "without last years" if result.flag("part_years") else "with last years"
        yield {"Check": f"The answer, {main}", result.terms.age: result.age, "Share": result.share}
    for name, cell in checks.items():
        first_late = result.value("first_late_cohort")
        years = {"early_cohorts": f" (before {first_late:.0f})", "late_cohorts": f" (from {first_late:.0f})"}
        is_inside = result.share.ci_low <= cell.value <= result.share.ci_high
        verdict = "" if math.isnan(cell.value) else "no" if is_inside else "yes"
        row: Row = {"Check": CHECKS[name].capitalize() + years.get(name, ""), result.terms.age: result.age}
        yield row | {"Share": cell, "Outside the answer's interval": verdict}


def _test_rows(result: Result) -> Iterable[Row]:
    processes = {"": "The general process"} | {name: f"{paper}: {text}" for name, (paper, text) in PROCESSES.items()}
    headings = {"Likelihood ratio": "fit_test", "Degrees of freedom": "fit_test.df", "p-value": "fit_test.p_value"}
    for name, process in processes.items():
        if result.has("fit_test", name):
            row: Row = {"Process": process, **{heading: result.cell(term, name) for heading, term in headings.items()}}
            row["Gap in correlations"] = result.cell("correlation_gap", name)
            row["Its share"] = result.cell(result.share_term if name else "general_share", name)
            yield row | ({} if name else {"Misfit could move it by": result.cell("misfit_shift")})


def _description_rows(result: Result) -> Iterable[Row]:
    if result.has("mean_size"):
        counts = {"Firms": "firms_fitted", f"Firms at age {result.age}": "firms_at_age"}
        sizes = {"Mean size": "mean_size", "Standard deviation of log size": "sd_log_size"}
        sizes["Mean size at birth" if result.from_birth else "Mean first size"] = "mean_first_size"
        yield {name: _count(result, term) for name, term in counts.items()} | {
            x: result.cell(term) for x, term in sizes.items()
        }


def _parameter_rows(result: Result) -> Iterable[Row]:
    return ({"Parameter": text, "Estimate": result.cell(x)} for x, text in PARAMETER_NAMES.items() if result.has(x))


def _treatment_rows(result: Result) -> Iterable[Row]:
    def yes_or_no(flag: str, **evidence: str) -> str:
        known = {words: value for term, words in evidence.items() if not math.isnan(value := result.value(term))}
        return "; ".join(["yes" if result.flag(flag) else "no", *(f"{words} is {x:.2f}" for words, x in known.items())])

    start = "the first size, mostly a year after birth" if result.flag("late_start") else "birth"
    cells = result.cells_in_words
    if result.flag("pooled_share"):
        cells += f"; {result.value('pooled_share'):.1%} of them are in small cells, pooled within their cohort"
    said = {
        "Age counts from": start if result.from_birth else "the year first seen, for want of births",
        f"{result.units.capitalize()} are compared within": cells,
        "Part years": "no; the measure is a stock"
        if result.flag("is_stock")
        else yes_or_no(
            "part_years",
            birth_noise="the birth year's further passing variance",
            first_growth_skew="the further skew of the first year's growth",
            last_year_fall="the further fall in a last year",
        ),
        "A size threshold": yes_or_no("threshold", lower_tail="the length of the lower tail"),
        "Correction for shocks that vary with size": yes_or_no(
            "survival_weights", shock_slope="the change in their variance with a standard deviation of log size"
        ),
    }
    if not math.isnan(zeros := result.value("zero_years")):
        said["Years with a size of zero, which end a history"] = f"{zeros:,.0f}"
    if result.flag("is_weighted"):
        said["Sampling weights"] = "yes; each firm has the weight of its first row, and the intervals allow for them"
    if result.flag("bridged_years"):
        said["Years that the file lacks, bridged"] = f"{result.value('bridged_years'):.0f}"
    return ({"What": what, "Treatment": text} for what, text in said.items())


def _recovery(found: Sequence[Result], options: Simulation) -> Table:
    def rows_of(result: Result) -> Iterable[Row]:
        shares = result.by_age(result.terms.share) if result.from_birth and result.measure in USUAL_MEASURES else {}
        ages = [age for age in (1, 5, 10, 15) if age in shares]
        truths = true_shares({}, options, ages, result.measure) if ages else []
        return ({"Age": age, **beside_truth(shares[age], truth)} for age, truth in zip(ages, truths, strict=True))

    return truth_table(_rows(found, rows_of), ["The truth is the correlation of twins who never exit."], digits=3)


def sample_table(ledger: pd.DataFrame) -> Table:
    if ledger.empty:
        return no_table("The sample: what each rule dropped", "The data set is a file of moments, and has no rows.")
    return ledger_table(ledger)


def tables(results: Results, context: Context) -> dict[str, Table]:
    found = results_in(results["estimates"])
    cells = leading(found).cells_in_words
    return {
        "summary": summary_table(answers(results["estimates"]), STUDY.assumes),
        "table_1": _table(
            "The firms behind the answer",
            found,
            _description_rows,
            "Sizes are over the firm-years that the fit uses. The table of the sample says which were left out.",
        ),
        "foreseen": _table(
            "How early size can be foreseen",
            found,
            _foreseen_rows,
            "Foreseen is the R-squared of log size at the later age on all log sizes up to the earlier one, within "
            f"{cells}, if no firm exited. It assumes no size process. In brackets: 95% intervals.",
            "The check: each cohort's survivors are predicted by a regression on the other cohorts' survivors. It "
            "should come close to the R-squared among all survivors. Both can differ from the first column, because "
            "survivors are a selected group.",
        ),
        "controls": controls_table(found, results["moments"]),
        "forecasts": forecasts_table(found, results.get("forecast_checks", pd.DataFrame())),
        "variants": variants_table(results["estimates"]),
        "groups": groups_table(found),
        "equality": equality_table(found),
        "differences": differences_table(found),
        "shares": _table(
            "The variance of log size by its source",
            found,
            _share_rows,
            f"Shares of the variance within {cells}, if no firm exited. {INTERVALS} {_RANGES}",
            "What one size predicts is its squared correlation with the later size, and needs no process. For size at "
            "age 0 it is a lower bound on the share. Among survivors, the share is the squared correlation of size "
            "with its fixed part.",
        ),
        "checks": _table(
            "Checks of the answer",
            found,
            _check_rows,
            f"{INTERVALS} {_RANGES} Leaving out last years removes part years, and the decline of firms that shrink "
            "before they close, which both lower the share. It also hides the sizes on which exit depends, which "
            "lowers the share in turn. So these checks can move it either way. Imputing last years supposes that exit "
            "follows their full size, and the answer's interval allows for that."
            + (
                " Without industry effects, gaps between industries count as fixed at birth."
                if "industry" in cells
                else ""
            ),
        ),
        "tests": _table(
            "Each size process against the unrestricted covariances",
            found,
            _test_rows,
            "The p-values allow for fat tails. A census rejects any process, so see also the root mean square gap "
            "between fitted and unrestricted correlations. Shares are at the age of the answer. Under part years "
            "every process gets a noise of its own in the birth year.",
        ),
        "process": _table(
            "The fitted process",
            found,
            _parameter_rows,
            "This is the one process that the criterion of Hannan and Quinn prefers. The answer rests on all of them. "
            "Quite different values can give nearly the same covariances, so these have no standard errors.",
        ),
        "treatment": _table(
            "How the histories were treated",
            found,
            _treatment_rows,
            "Part years are detected where the birth year has over 0.07 more passing variance, the first year's growth "
            "has over 0.15 more skew, and last years do not clearly fall by less than 0.25. A threshold is detected "
            "below a lower tail of 0.55, or less in a small sample. Shocks are corrected where their variance changes "
            "by over 0.1. The settings `part_years`, `stocks`, `threshold` and `shocks_by_size` overrule that.",
        ),
        "sample": sample_table(results["dropped"]),
        "recovery": truth_table([])
        if context.simulation is None
        else _recovery(found, Simulation(**context.simulation)),
    }
