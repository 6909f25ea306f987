"""The table and the figure of the cross-examination."""

import pandas as pd

from firmdyn.core.registry import HEADLINE, contracts
from firmdyn.overview.common_scale import Subplot, scale_figure
from firmdyn.report.figure import Chart
from firmdyn.report.table import Cell, Row, Table

SHOWN_AGES = (0, 5, 10)
EXPLAINED = (
    "The share of the variance of log size that was fixed at birth. For every method and truth it is the correlation "
    "of twins who share all that lasts of their birth year, in one measure of size. The truth is the share before exit "
    "selects, or among survivors where a model's firms exit by shrinking to nothing."
)


def _truth_title(name: str) -> str:
    return "A realistic register" if name == HEADLINE else contracts()[name].paper


def against_truth(found: pd.DataFrame, truths: pd.DataFrame) -> pd.DataFrame:
    shares = found.merge(truths, on=["truth", "age"])
    order = {name: place for place, name in enumerate(contracts())}
    shares = shares.sort_values(["truth", "method"], key=lambda names: names.map(order), kind="stable")
    return shares.assign(error=shares["value"] - shares["true_share"]).reset_index(drop=True)


def _cells(rows: pd.DataFrame) -> dict[int, Cell]:
    return {
        row.age: Cell(row.value, ci_low=row.ci_low, ci_high=row.ci_high, status=row.status) for row in rows.itertuples()
    }


def _true(rows: pd.DataFrame) -> dict[int, Cell]:
    return {age: Cell(share) for age, share in rows.groupby("age")["true_share"].first().items()}


def misled_table(shares: pd.DataFrame) -> Table:
    rows: list[Row] = []

    def at_ages(cells: dict[int, Cell]) -> Row:
        return {f"Age {age}": cells.get(age) for age in SHOWN_AGES}

    for truth, panel in shares.groupby("truth", sort=False):
        rows.append({"Whose model is true": _truth_title(truth), "Method": "The truth", **at_ages(_true(panel))})
        for method, own in panel.groupby("method", sort=False):
            row = {
                "Whose model is true": _truth_title(truth),
                "Method": contracts()[method].paper,
                **at_ages(_cells(own)),
            }
            if own["error"].notna().any():
                covers = own["true_share"].between(own["ci_low"], own["ci_high"])
                row["Mean absolute error"] = own["error"].abs().mean()
                row["Largest error"] = own.loc[own["error"].abs().idxmax(), "error"]
                row["Ages covered"] = (
                    f"{covers.sum()} of {count}" if (count := own["ci_low"].count()) else "no interval"
                )
            rows.append(row)
    firms = shares.groupby("truth")["firms"].first()
    notes = [
        f"{EXPLAINED} The panels have {firms.min():,} to {firms.max():,} firms that are seen from birth.",
        f"Errors are the method's share less the truth, over the ages up to {shares['age'].max()} for which it gives "
        "one. A positive error overstates how much firms are born different. Brackets hold 95% intervals; an age is "
        "covered if its interval holds the truth. Each row is one sample, so a part of each error is chance.",
    ]
    return Table("Cross-examination: how far each method is misled when another paper is right", rows, notes, digits=2)


def misled_chart(shares: pd.DataFrame) -> Chart:
    panels = [
        Subplot(
            f"True: {_truth_title(truth)}",
            {method: _cells(own) for method, own in rows.groupby("method", sort=False) if own["value"].notna().any()},
            _true(rows),
        )
        for truth, rows in shares.groupby("truth", sort=False)
    ]
    return Chart("Each method against the truth", f"{EXPLAINED} Bands are 95% intervals.", scale_figure(panels))
