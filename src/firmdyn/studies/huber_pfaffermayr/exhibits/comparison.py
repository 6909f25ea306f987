"""The rejection rates of the Monte Carlo study beside the published ones, and Table 1."""

from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.settings import Published
from firmdyn.report.comparison import compare, comparisons_frame
from firmdyn.report.table import Cell, Table
from firmdyn.studies.huber_pfaffermayr.exhibits.figures import power_curves
from firmdyn.studies.huber_pfaffermayr.exhibits.tables import TEST_NAMES

CELL = ["firms", "change", "sides", "test"]
CLOSE = 0.02
ERRORS = 3
PRINTED_ROUNDING = 0.0005
AGREES, NEAR, DIFFERS, UNPUBLISHED = "agrees", f"within {CLOSE}", "differs", "not in the paper"


def rejection_rates(shards: pd.DataFrame, published: Published) -> pd.DataFrame:
    """For each cell, side and test: the rate, its Monte Carlo error, the published rate and a verdict."""
    printed = {
        (firms, change, *column): rate
        for firms, block in published["rates"].items()
        for change, row in block.items()
        for column, rate in zip(published["columns"], row, strict=True)
    }
    rates = shards.groupby(CELL, sort=False).sum()
    ours, theirs = rates["rejections"] / rates["defined"], np.array([printed.get(key, np.nan) for key in rates.index])
    # If both runs estimate one rate, the pooled rate is the best guess at it. It is not zero when only ours is.
    pooled = (rates["rejections"] + theirs * published["replications"]) / (rates["defined"] + published["replications"])
    error_of_gap = np.sqrt(pooled * (1 - pooled) * (1 / rates["defined"] + 1 / published["replications"]))
    gap = abs(ours - theirs).round(12)
    verdicts = {UNPUBLISHED: gap.isna(), AGREES: gap <= ERRORS * error_of_gap + PRINTED_ROUNDING, NEAR: gap <= CLOSE}
    return rates.assign(
        rate=ours,
        std_error=np.sqrt(ours * (1 - ours) / rates["defined"]),
        published=theirs,
        is_close=gap <= CLOSE,
        tolerance=ERRORS * error_of_gap + PRINTED_ROUNDING,
        verdict=np.select(list(verdicts.values()), list(verdicts), DIFFERS),
    ).reset_index()


def comparisons(rates: pd.DataFrame) -> pd.DataFrame:
    because = f"{ERRORS} Monte Carlo errors of the gap between the two runs, and the paper's rounding."
    return comparisons_frame(
        compare(
            "table_1",
            f"{TEST_NAMES[row.test]}, {row.sides}, {row.firms:,} firms, Δπ {row.change:.2f}",
            row.published,
            row.rate,
            tolerance=row.tolerance,
            because=because,
        )
        for row in rates.dropna(subset="published").itertuples()
    )


def _worst(verdicts: pd.Series) -> str:
    return next(verdict for verdict in (DIFFERS, NEAR, AGREES) if (verdicts == verdict).any())


def table_1(rates: pd.DataFrame) -> Table:
    rows = []
    for (sides, firms, change), cell in rates.groupby(["sides", "firms", "change"], sort=False):
        row: dict[str, Any] = {"Test": sides, "Firms": int(firms), "Δπ": change}
        for test in cell.itertuples():
            row[TEST_NAMES[test.test]] = Cell(test.rate, test.std_error)
            if test.verdict != UNPUBLISHED:
                row[f"{TEST_NAMES[test.test]} paper"] = test.published
        worst = _worst(cell["verdict"])
        named = ", ".join(TEST_NAMES[test] for test in cell.loc[cell["verdict"] == worst, "test"])
        rows.append(row | {"Verdict": worst if worst == AGREES else f"{worst} ({named})"})
    rows.sort(key=lambda row: row["Test"] != "two-sided")
    compared = rates[rates["verdict"] != UNPUBLISHED]
    replications, counts = rates["replications"].max(), compared["verdict"].value_counts()
    tally = "; ".join(f"{verdict}, {counts.get(verdict, 0)}" for verdict in (AGREES, NEAR, DIFFERS))
    notes = [
        f"Shares of {replications:,} replications in which a test rejects at 5%, with Monte Carlo errors in "
        "parentheses. Δπ is persistence less the value at which every null holds. W1 tests the variance, W2 the third "
        "moment and W3 the skewness in the paper's ratio form; the paper lacks the difference form. The one-sided "
        "alternative is a fall. Rows with the same number of firms share their random draws.",
        f"A rate agrees if it is within {ERRORS} Monte Carlo errors of the published one, counting the error of both "
        f"runs and the paper's rounding. A row shows its worst verdict. Of {len(compared)} rates: {tally}. "
        f"Whatever the verdict, {compared['is_close'].mean():.1%} are within {CLOSE}.",
        f"Statistics that were not defined, and are left out: {(rates['replications'] - rates['defined']).max()} "
        "in a cell at most.",
    ]
    return Table("Table 1. Size and power of the Wald tests", rows, notes, column_digits={"Δπ": 2})


def power_step(counts: pd.DataFrame, published: Published) -> dict[str, Any]:
    rates = rejection_rates(counts, published["table_1"])
    shown = {"tables": {"table_1": table_1(rates)}, "figures": {"power_curves": power_curves(rates)}}
    return {"rates": rates, "comparisons": comparisons(rates), **shown}
