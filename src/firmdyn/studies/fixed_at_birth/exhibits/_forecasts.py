"""How the forecasts of young firms' sizes did on cohorts that were left out."""

from collections.abc import Sequence

import pandas as pd

from firmdyn.report.figure import GREY, Chart, empty_chart, new_figure, plain, series
from firmdyn.report.table import Row, Table, no_table
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, leading

NO_FORECASTS = "Forecasts need a panel with firms seen from birth, and several cohorts that reach the headline's age."
METHOD = "Each cohort's survivors are forecast from the other cohorts' survivors alone."


def _own(checks: pd.DataFrame, result: Result) -> pd.DataFrame:
    return checks[(checks["group"] == result.group) & (checks["measure"] == result.measure)] if len(checks) else checks


def forecasts_table(found: Sequence[Result], checks: pd.DataFrame) -> Table:
    title, is_grouped = "How the forecasts did on cohorts that were left out", len({x.group for x in found}) > 1
    rows: list[Row] = [
        {
            **({"Group": result.group} if is_grouped else {}),
            "Size": result.size,
            "Forecast for age": int(row.age),
            "Made at age": int(row.known),
            "Mean error in log size": row.actual - row.forecast,
            "Inside the 95% interval": row.coverage,
            "Largest tenth that was in the predicted top tenth": row.top_tenth_found,
        }
        for result in found
        for row in _own(checks, result).itertuples()
        if row.tenth == 0
    ]
    note = (
        f"{METHOD} The last two columns are shares of the survivors. Tenths are taken within each cohort, and by "
        "chance alone the last column would be 0.1. The forecasts themselves are in forecasts.parquet, which holds "
        "single firms and never leaves through the export."
    )
    return Table(title, rows, [note]) if rows else no_table(title, NO_FORECASTS)


def calibration_chart(found: Sequence[Result], checks: pd.DataFrame) -> Chart:
    lead = leading(found)
    title, own = f"Forecast and actual log {lead.size} at age {lead.age}", _own(checks, lead)
    if own.empty or (tenths := own[own["tenth"] > 0].dropna(subset=["forecast", "actual"])).empty:
        return empty_chart(title, NO_FORECASTS)
    figure, axes = new_figure(height=3.8)
    for number, (known, rows) in enumerate(tenths.groupby("known")):
        axes.plot(
            rows["forecast"], rows["actual"], label=f"Made at age {known:.0f}", **series(number) | {"linestyle": ""}
        )
    ends = [tenths["forecast"].min(), tenths["forecast"].max()]
    axes.plot(ends, ends, "-", color=GREY, linewidth=0.8, label="Perfect calibration", zorder=1)
    axes.set(xlabel=plain(f"Mean forecast of log {lead.size}"), ylabel=plain(f"Mean actual log {lead.size}"))
    axes.legend()
    return Chart(title, f"Each point is a tenth of the survivors, by their forecast. {METHOD}", figure)
