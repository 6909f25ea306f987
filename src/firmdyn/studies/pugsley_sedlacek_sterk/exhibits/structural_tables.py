"""The tables of the structural model."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import pandas as pd

from firmdyn.report.table import Cell, Row, Table
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural import simple
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.economy import Economy
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.equilibrium import solve
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.outcomes import CALIBRATED, ECONOMIES

_PARAMETERS = {
    "discount": "Discount factor, β (set)",
    "substitution": "Elasticity of substitution, η (set)",
    "fixed_cost": "Fixed cost, f",
    "entry_cost": "Entry cost (a set multiple of f)",
    "exogenous_exit": "Exogenous exit, δ",
    "var_fixed_cost": "Var(f)",
    "mean_theta": "Mean of θ",
    "var_theta": "Var(θ)",
    "var_u": "Var(u)",
    "mean_v": "Mean of v",
    "var_v": "Var(v)",
    "var_eps": "Var(ε)",
    "rho_u": "rho_u",
    "persistence": "rho_v = rho_w",
    "rmse": "RMSE of autocovariances",
    "rmse_size": "RMSE of log mean size",
    "rmse_exit": "RMSE of exit rates",
}
_RESULTS = {
    "substitution": "Elasticity of substitution, η (assumed)",
    "output": "Output per worker",
    "wage": "Real wage",
    "entrants": "Entrants per worker",
    "share_starting": "Share of entrants that start",
    "firms": "Firms per worker",
    "output_without_selection": "Change in output: no selection",
    "output_selection_only_at_entry": "Change in output: selection only at entry",
    "output_selection_only_after_entry": "Change in output: selection only after entry",
    "share_at_entry": "Share of the gain from entry, counted first",
    "share_at_entry_last": "Share of the gain from entry, counted last",
    "entry_cost_elasticity": "Elasticity of output to the entry cost",
    "grid_error": "Change in output on a doubled grid",
}


def structural_tables(
    estimates: pd.DataFrame,
    starts: pd.DataFrame,
    profiles: pd.DataFrame,
    paper: Economy,
    *,
    is_printed: bool = False,
    is_truth: bool = False,
) -> dict[str, Table]:
    """Table 2, the experiments and the calibration's starts.

    With `is_printed` the baseline is the paper's own. With `is_truth` the paper's economy made the data.
    """
    estimates = estimates[estimates["model"].isin(list(ECONOMIES))]
    sources = " and ".join(profiles["source"].unique()) or "none"
    how = (
        "The baseline is the paper's, as printed, and is not fitted to the targets."
        if is_printed
        else "Calibrated by least squares. There are no standard errors, and the sampling error can be large: the data "
        "show only the entrants that start, so they say least about Var(v)."
    )
    targets = f"The targets are the panel's autocovariances, and size and exit by age (source: {sources})."
    if is_truth:
        how += " The panel was simulated at the paper's values, so they are the truth."
    restricted = (
        "The restricted economy is not in the paper: its demand is a single AR(1), with no permanent differences, and "
        "it is calibrated to the targets."
    )
    rows = _by_economy(estimates[estimates["model"].isin(list(CALIBRATED.values()))], _PARAMETERS, asdict(paper))
    margins = (
        "Without selection every entrant starts and stays until it exits exogenously; entry is free in every case. The "
        "two margins are substitutes. Counted first, entry gets what it gives alone; counted last, what it adds when "
        "firms can already leave later. The loss without selection is roughly in inverse proportion to η - 1, which "
        "the data do not pin down. The two counterfactual economies keep the baseline's other parameters; without "
        "ex-ante heterogeneity, every firm has the mean steady state of demand from birth."
    )
    return {
        "table_2": Table("Table 2. Parameters of the structural model", rows, [how, targets, restricted], digits=4),
        "selection": Table("What selection adds to output", _by_economy(estimates, _RESULTS), [margins], digits=4),
        "calibration": _starts(starts),
    }


def _by_economy(
    estimates: pd.DataFrame, headings: Mapping[str, str], paper: Mapping[str, float] | None = None
) -> list[Row]:
    rows: list[Row] = []
    for group, own in estimates.groupby("group"):
        for term, heading in headings.items():
            found = own[own["term"] == term].itertuples()
            cells = {ECONOMIES[row.model]: Cell(row.estimate, status=row.status) for row in found}
            if cells:
                rows.append({"Panel": group, "Term": heading, **({"Paper": paper.get(term)} if paper else {}), **cells})
    return rows


def _starts(starts: pd.DataFrame) -> Table:
    shown = ("fixed_cost", "exogenous_exit", "var_theta", "var_v", "var_eps", "persistence")
    rows: list[Row] = [
        {
            "Panel": start["group"],
            "Economy": start["economy"],
            "Start": int(start["start"]),
            "Distance": Cell(start["distance"], status=start["status"]),
            **{_PARAMETERS[name]: start.get(name) for name in shown},
        }
        for start in sorted(starts.to_dict("records"), key=lambda row: (row["group"], row["economy"], row["start"]))
    ]
    note = "The distance is the root of the weighted sum of the targets' mean squared errors. Table 2 takes the least."
    return Table("Where each start of the calibration ended", rows or [{"Start": "none was run"}], [note], digits=4)


def simple_cases_table() -> Table:
    """The numerical solver against the closed forms."""
    base = simple.ILLUSTRATION
    rows: list[Row] = []
    for economy in (base, replace(base, entry_cost=2 * base.entry_cost)):
        shocked = replace(economy, var_eps=1.0)
        cases = {
            f"1: ex ante, Pareto tail {tail}": (
                simple.only_ex_ante(economy, tail),
                solve(economy, simple.pareto_demand(tail)),
            )
            for tail in simple.TAILS
        } | {"2: ex post, variance 1": (simple.only_ex_post(shocked), solve(shocked))}
        rows += [
            {
                "Case": case,
                "Entry cost": economy.entry_cost,
                "Starting, closed form": exact.share_starting,
                "Starting, solver": solved.share_starting,
                "Output, closed form": exact.output,
                "Output, solver": solved.output,
            }
            for case, (exact, solved) in cases.items()
        ]
    note = "Starting: the share of entrants that produce. In case 2 all do, so there is no selection."
    return Table("The two simple cases", sorted(rows, key=lambda row: str(row["Case"])), [note], digits=4)
