"""Disclosure control: a study's aggregates without the cells that rest on too few firms, or on two large ones."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from firmdyn.report.table import Cell

SUPPRESSED = "suppressed: disclosure control withholds this cell"
LEDGER = "dropped"
FEW, DOMINATED, ONE_VALUE = "too few firms", "two firms dominate", "one firm's value"
CELL_COLUMNS = ["file", "group", "cell", "n_firms", "top_two_share", "suppressed_because"]
_NAMING = ("model", "term", "series", "panel", "moment", "x", "age", "earlier_age", "first_age", "log_size", "period")
_NUMBERS = re.compile(r"^(estimate|(bootstrap_)?(std_error|ci_low|ci_high)|.*_error)$")


@dataclass
class Screen:
    """Screens one study's frames, and keeps a row for each cell that it has seen."""

    min_firms: int
    top_two_share: float
    seen: list[pd.DataFrame] = field(default_factory=list)

    def _record(self, file: str, rows: pd.DataFrame, cell: object, firms: object, reason: object) -> None:
        columns = rows.reindex(columns=["group", "top_two_share"])
        self.seen.append(columns.assign(file=file, cell=cell, n_firms=firms, suppressed_because=reason)[CELL_COLUMNS])

    def cells(self) -> pd.DataFrame:
        """Every cell with the firms behind it. A group of one or two firms may bear a firm's name, and loses it."""
        cells = pd.concat(self.seen, ignore_index=True).astype({"n_firms": "Int64"})
        tiny = cells.groupby("group")["n_firms"].max().loc[lambda firms: firms.fillna(0) < 3].index
        names = {group: f"(name withheld, {number})" for number, group in enumerate(tiny, 1)}
        return cells.assign(group=cells["group"].map(lambda group: names.get(group, group)))

    def _judge(self, frame: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        """The firms behind each row, and why it fails, if it does. A row that does not say fails."""
        firms = frame.reindex(columns=["n_firms", "n_behind"]).astype("float64").min(axis=1)
        shares = frame.reindex(columns=["top_two_share"])["top_two_share"].astype("float64")
        # A row with no firm behind it holds a status or an outside number.
        failing = [(firms != 0) & ~(firms >= self.min_firms), (firms != 0) & ~(shares <= self.top_two_share)]
        return firms, pd.Series(np.select(failing, [FEW, DOMINATED], ""), index=frame.index, dtype="str")

    def _failing_groups(self, estimates: pd.DataFrame) -> pd.Series:
        """A group is judged by its rows that rest on the most firms."""
        firms, reasons = self._judge(estimates)
        largest = firms.fillna(0).groupby(estimates["group"]).idxmax()
        verdicts = reasons[largest].mask(firms[largest] == 0, FEW).set_axis(largest.index)
        return verdicts[verdicts != ""]

    def _rows(self, name: str, frame: pd.DataFrame, failing: pd.Series) -> pd.DataFrame:
        firms, reasons = self._judge(frame)
        in_failing = frame["group"].map(failing)
        reasons = in_failing.fillna(reasons)
        naming = frame[[column for column in _NAMING if column in frame]].to_dict("records")
        cells = [", ".join(f"{key} {value}" for key, value in row.items() if pd.notna(value)) for row in naming]
        self._record(name, frame, cells or "", firms, reasons)
        if name != "estimates":
            return frame[reasons == ""]
        frame = frame[in_failing.isna()].copy()
        hidden = reasons[frame.index] != ""
        frame.loc[hidden, [column for column in frame if _NUMBERS.match(column)]] = np.nan
        frame["status"] = frame["status"].str.replace(r"^too few firms: .*", f"{FEW}: it needs more", regex=True)
        frame.loc[hidden, "status"] = SUPPRESSED
        return frame

    def _blank(self, name: str, frame: pd.DataFrame, column: str, hidden: pd.Series, reason: str) -> pd.DataFrame:
        rows = frame[hidden]
        cell = column + (", " + rows["rule"] if "rule" in rows else "")
        self._record(
            name,
            rows.drop(columns="top_two_share", errors="ignore"),
            cell,
            rows[column] if reason == FEW else 1,
            reason,
        )
        values = [Cell(status=SUPPRESSED) if hide else value for value, hide in zip(frame[column], hidden, strict=True)]
        return frame.assign(**{column: pd.Series(values, index=frame.index, dtype=object)})

    def _small(self, counts: pd.Series) -> pd.Series:
        return counts.between(1, self.min_firms - 1)

    def _ledger(self, ledger: pd.DataFrame, failing: pd.Series) -> pd.DataFrame:
        """A small count could be had again from the running totals, so only a group's last total stays beside one."""
        left = ledger.groupby("group")["firms_left"].transform("last")
        ledger = ledger[(left >= self.min_firms) & ~ledger["group"].isin(failing.index)]
        small = self._small(ledger["firms_dropped"]) | self._small(ledger["rows_dropped"])
        telling = small.groupby(ledger["group"]).transform("any") & ledger["group"].duplicated(keep="last")
        ledger = ledger.assign(
            **{
                column: ledger[column].astype(object).mask(telling, Cell(status=SUPPRESSED))
                for column in ("firms_left", "rows_left")
            }
        )
        for column in ("firms_dropped", "rows_dropped"):
            ledger = self._blank(LEDGER, ledger, column, small, FEW)
        return ledger

    def screen(
        self,
        frames: Mapping[str, pd.DataFrame],
        *,
        modelled: Collection[str] = (),
        counts: Mapping[str, Collection[str]] | None = None,
        single_values: Mapping[str, Collection[str]] | None = None,
    ) -> dict[str, pd.DataFrame]:
        """The frames as they may leave. A failing group goes from all; a failing estimate stays as a status.

        `modelled` names the frames that follow from a whole group's fit, `counts` the columns that count firms or
        rows, and `single_values` those, such as a median, that are one firm's number.
        """
        failing, screened = self._failing_groups(frames["estimates"]), {}
        for name, frame in frames.items():
            frame = frame.reset_index(drop=True)
            if name == LEDGER:
                frame = self._ledger(frame, failing)
            elif name in modelled:
                frame = frame[~frame["group"].isin(failing.index)] if "group" in frame else frame
            elif len(frame):
                frame = self._rows(name, frame, failing)
            for column in (counts or {}).get(name, ()):
                frame = self._blank(name, frame, column, self._small(frame[column]), FEW)
            for column in (single_values or {}).get(name, ()):
                frame = self._blank(name, frame, column, frame[column].notna(), ONE_VALUE)
            screened[name] = frame
        return screened
