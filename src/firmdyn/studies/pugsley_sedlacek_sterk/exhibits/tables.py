"""The tables of the statistical model, and all the study's tables together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from firmdyn.inference.estimates import SHARE
from firmdyn.report.answer import summary_table
from firmdyn.report.context import Context, Results
from firmdyn.report.table import Cell, Cells, Entry, Row, Table, bootstrap_note, ledger_table
from firmdyn.studies.pugsley_sedlacek_sterk.answer import answers
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits.structural_tables import simple_cases_table, structural_tables
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PanelMoments, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.origins import ILLUSTRATION_ORIGIN
from firmdyn.studies.pugsley_sedlacek_sterk.method.printed import printed_economy, printed_process
from firmdyn.studies.pugsley_sedlacek_sterk.method.terms import term_names, term_values
from firmdyn.studies.pugsley_sedlacek_sterk.model import PARAMETERS, SPECIFICATIONS, SizeProcess

HEADINGS = {
    "rho_u": "rho_u",
    "rho_v": "rho_v",
    "rho_w": "rho_w",
    "var_theta": "Var(θ)",
    "var_u": "Var(u)",
    "var_v": "Var(v)",
    "var_eps": "Var(ε)",
    "var_z": "Var(z)",
    "rmse": "RMSE",
    "steady_state_sd": "Steady-state s.d.",
}
PRINTED = "The parameters and RMSE are the paper's, as printed; all that follows from them is computed again."
NO_ERRORS = "There are no standard errors where the moments come without their sampling covariance."


def _statistical(
    estimates: pd.DataFrame,
    parts: Sequence[PanelMoments],
    ledger: pd.DataFrame | None,
    *,
    measure: str,
    is_printed: bool = False,
    truth: SizeProcess | None = None,
) -> dict[str, Table]:
    """The summary, Table 1, the ex-ante share, the intervals and the sample. `truth` is that of a simulation."""
    summary = summary_table(answers(estimates), f"From the baseline process. Size is {measure}.")
    estimates = estimates[estimates["model"].isin(list(SPECIFICATIONS))]
    notes = [PRINTED] if is_printed else [f"Minimum distance with equal weights, on log {measure}."]
    if not is_printed and any(part.cells.sampling_covariance is None for part in parts):
        notes.append(NO_ERRORS)
    oldest = max((int(part.cells.age.max(initial=0)) for part in parts), default=0)
    true = dict(zip(term_names(oldest), term_values(truth, oldest), strict=True)) if truth else {}
    return {
        "summary": summary,
        "table_1": _table_1(Cells(estimates), parts, notes, true),
        "ex_ante_share": _shares(Cells(estimates), parts, notes, oldest, true),
        "intervals": _intervals(estimates, notes),
        "sample": _sample(parts, ledger),
    }


def _table_1(cells: Cells, parts: Sequence[PanelMoments], notes: list[str], true: Mapping[str, float]) -> Table:
    def entry(group: str, model: str, term: str) -> Entry:
        parameter = "var_theta" if term == "steady_state_sd" else term
        fixed = parameter in PARAMETERS and not any(parameter in names for names in SPECIFICATIONS[model].free)
        return 0 if fixed else cells.with_error(group, model, term)

    rows: list[Row] = []
    for part in parts:
        for term, heading in HEADINGS.items():
            fits = {spec.title: entry(part.label, model, term) for model, spec in SPECIFICATIONS.items()}
            rows.append({"Panel": part.label, "Term": heading, **({"Truth": true.get(term)} if true else {}), **fits})
        states = {spec.title: spec.state_variables for spec in SPECIFICATIONS.values()}
        rows.append({"Panel": part.label, "Term": "State variables", **states})
    explained = "Sandwich standard errors, where there are any, are in parentheses. A bare 0 is imposed."
    return Table("Table 1. Estimates of the size process", rows, [*notes, explained], digits=4)


def _shares(
    cells: Cells, parts: Sequence[PanelMoments], notes: list[str], oldest: int, true: Mapping[str, float]
) -> Table:
    rows: list[Row] = []
    for age in range(oldest + 1):
        term = f"{SHARE}{age}"
        keys = [(part.label, "baseline", term) for part in parts]
        shares = {f"Share, {key[0]}": cells.with_interval(*key) for key in keys if key in cells}
        rows.append({"Age": age, **({"Truth": true[term]} if true else {}), **shares})
    explained = "The baseline process, with 95% intervals where there are any."
    return Table("The share of the variance of log size that is fixed before birth", rows, [explained, *notes])


def _intervals(estimates: pd.DataFrame, notes: list[str]) -> Table:
    rows: list[Row] = []
    for row in estimates[estimates["term"].isin(PARAMETERS)].itertuples():
        specification = SPECIFICATIONS[row.model]
        if any(row.term == names[0] for names in specification.free):
            resampled = Cell(row.estimate, row.bootstrap_std_error, row.bootstrap_ci_low, row.bootstrap_ci_high)
            rows.append(
                {
                    "Panel": row.group,
                    "Specification": specification.title,
                    "Term": HEADINGS[row.term],
                    "Sandwich": Cell(row.estimate, row.std_error, row.ci_low, row.ci_high, row.status),
                    "Bootstrap": resampled if row.bootstrap_draws else None,
                }
            )
    title = "Standard errors and 95% intervals, by the sandwich and by the bootstrap"
    return Table(title, rows, [*notes, bootstrap_note(estimates)], digits=4)


def _sample(parts: Sequence[PanelMoments], ledger: pd.DataFrame | None) -> Table:
    def described(part: PanelMoments) -> str:
        cells = part.cells
        if not len(cells.age):
            return "no pair of ages has enough firms"
        text = f"{len(cells.age)} autocovariances at ages {cells.earlier_age.min()} to {cells.age.max()}"
        if cells.n_firms.any():
            text += f", from {part.n_firms:,} firms, with {cells.n_firms.min():,} to {cells.n_firms.max():,} in a cell"
        return text

    if ledger is None:
        return Table("The moments", [{"Panel": part.label, "Moments": described(part)} for part in parts])
    return ledger_table(ledger, [f"Panel {part.label}: {described(part)}." for part in parts])


def tables(results: Results, context: Context) -> dict[str, Table]:
    settings, simulation = context.settings, context.simulation or {}
    is_printed, model = context.origin.kind == "published", simulation.get("model")
    statistical = _statistical(
        results["estimates"],
        split_moments(results["moments"]),
        results.get("dropped"),
        measure=settings["measure"],
        is_printed=is_printed,
        truth=printed_process(context.published, simulation["panel"]) if model == "statistical" else None,
    )
    structural = structural_tables(
        results["estimates"],
        results["starts"],
        results["profiles"],
        printed_economy(context.published),
        is_printed=is_printed and not settings["profiles"],
        is_truth=model == "structural",
    )
    return statistical | structural | {"simple_cases": replace(simple_cases_table(), origin=ILLUSTRATION_ORIGIN)}
