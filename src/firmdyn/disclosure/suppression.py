"""Screening a study's aggregates by the counts that they state, and taking out what has failed any rule."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from firmdyn.core.status import Status, faults_in
from firmdyn.disclosure.declaration import LEDGER, Aggregate
from firmdyn.inference.estimates import OK
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Cell

SUPPRESSED = Status.SUPPRESSED.because("disclosure control withholds this cell")
FEW, DOMINATED, ONE_VALUE, IMPLICIT = "too few firms", "two firms dominate", "one firm's value", "implicit sample"
CELL_COLUMNS = ["file", "group", "cell", "n_firms", "top_two_share", "suppressed_because"]
FEWEST_FOR_A_NAME = 3
EVIDENCE = ["largest_share", "rest_over_largest", "freedom", "smallest_dummy", "sample", "detail"]
_NAMING = (
    *("model", "term", "measure", "sample", "series", "panel", "moment", "unseen"),
    *("x", "age", "earlier_age", "first_age", "log_size", "period"),
)
_NUMBERS = re.compile(r"^(estimate|(bootstrap_)?(std_error|ci_low|ci_high)|.*_error)$")
_ERRORS = "std_error"
"""The column under which all of a row's standard errors and intervals are suppressed together."""
_WHOLE_NUMBER = re.compile(r"(?<![\w.])\d+(?:,\d{3})*(?![\w%]|\.\d)")
_WORDED = ("status", "reason", "caution")
Tables = Mapping[str, Aggregate]


@dataclass(eq=False)
class Verdict:
    """The result of screening one row of an aggregate, or one `column` of that row."""

    file: str
    row: int
    group: str
    cell: str
    column: str | None = None
    n_firms: float = math.nan
    top_two_share: float = math.nan
    suppressed_because: str = ""
    detail: str = ""
    is_gone: bool = False
    """Whether the row's whole group fails a rule, so that the row is removed."""
    is_listed: bool = True
    is_unscreened: bool = False
    """Whether the row came without a count of firms, and so could not be screened."""
    is_nameless: bool = False
    """Whether the group's name is hidden. A group of one or two firms may be named after a firm."""
    largest_share: float = math.nan
    rest_over_largest: float = math.nan
    freedom: float = math.nan
    smallest_dummy: float = math.nan
    sample: str = ""

    def fail(self, rule: str, detail: str = "", *, is_gone: bool = False) -> None:
        """Record that a rule fails. The first failure is kept, except that a failure of the whole group replaces it."""
        if rule and (not self.suppressed_because or (is_gone and not self.is_gone)):
            self.suppressed_because, self.detail, self.is_gone = rule, detail, is_gone


def terms_of(frame: pd.DataFrame) -> pd.Series:
    """What kind of number each row holds. A study whose terms end in a year or a class gives it as `statistic`."""
    return next((frame[name] for name in ("statistic", "term", "moment") if name in frame), pd.Series("", frame.index))


def values_of(frame: pd.DataFrame) -> pd.Series:
    return frame.get("estimate", frame.get("value", pd.Series(np.nan, index=frame.index)))


def without_counts(status: str) -> str:
    """Remove from a status whatever could disclose data.

    Any whole number in it may be a count or a firm's size, and the message of a program error may quote a row.
    """

    def plain(label: str, reason: str) -> str:
        if label in (Status.TOO_FEW_FIRMS, Status.FAILED):
            return f"{label}: {'it needs more' if label == FEW else 'see the logs'}"
        return ": ".join(filter(None, [label, reason]))

    return _WHOLE_NUMBER.sub("[n]", "; ".join(plain(*fault) for fault in faults_in(status))) or status or ""


def cells_frame(verdicts: Iterable[Verdict]) -> pd.DataFrame:
    """List every cell with the firms behind it, for the output checker."""
    listed = [verdict for verdict in verdicts if verdict.is_listed]
    cells = pd.DataFrame(map(vars, listed), columns=[*CELL_COLUMNS, *EVIDENCE, "is_nameless"])
    is_nameless = cells.pop("is_nameless").astype(bool)
    numbers = pd.factorize(cells.loc[is_nameless, "group"])[0] + 1
    cells.loc[is_nameless, "group"] = pd.array([f"(name withheld, {number})" for number in numbers], dtype="str")
    cells.loc[is_nameless, ["sample", "detail"]] = ""
    return cells.replace(math.inf, np.nan).astype({"n_firms": "Int64"})


@dataclass
class Screen:
    """Screens one study's frames, and keeps a verdict for each cell that it has seen."""

    min_firms: int
    top_two_share: float
    seen: list[Verdict] = field(default_factory=list)
    needs_counts: bool = True
    """Whether a row that states no count of firms or no dominance share fails."""
    least_shown: int = 0
    """A count below this is suppressed even if it is zero."""

    def cells(self) -> pd.DataFrame:
        return cells_frame(self.seen)

    def is_small(self, count: float) -> bool:
        return 0 < count < self.min_firms

    def _hides(self, count: float) -> bool:
        return self.is_small(count) or count < self.least_shown

    def _rule(self, firms: float, share: float) -> str:
        if firms == 0:  # a row with no firm behind it holds a status or an outside number
            return ""
        if self.is_small(firms) or (self.needs_counts and math.isnan(firms)):
            return FEW
        return DOMINATED if share > self.top_two_share or (self.needs_counts and math.isnan(share)) else ""

    def _judge_rows(self, name: str, frame: pd.DataFrame, declared: Aggregate) -> Iterator[Verdict]:
        stated = frame.reindex(columns=["n_firms", "n_behind", "top_two_share", "freedom"]).astype("float64")
        counts = stated[["n_firms", "n_behind"]]
        firms = (counts if self.needs_counts else counts.where(counts > 0)).min(axis=1)
        naming = frame[[column for column in _NAMING if column in frame]].to_dict("index")
        groups = frame["group"] if "group" in frame else pd.Series("", index=frame.index)
        columns = [groups, firms, stated["top_two_share"], stated["freedom"], terms_of(frame), values_of(frame)]
        for row, (group, count, share, freedom, term, value) in enumerate(zip(*columns, strict=True)):
            cell = ", ".join(f"{key} {word}" for key, word in naming[row].items() if pd.notna(word) and word != "")
            verdict = Verdict(name, row, group, cell, None, count, share, freedom=freedom)
            if declared.is_modelled or name == LEDGER:
                verdict.is_listed = False
            else:
                verdict.fail(ONE_VALUE if term in declared.single_terms and pd.notna(value) else "")
                verdict.fail(self._rule(count, share))
                verdict.fail(FEW if term in declared.count_terms and self._hides(value) else "")
            if term in declared.share_terms:
                behind = min(value, 1 - value) * counts["n_firms"][row]
                verdict.fail(FEW if self.is_small(behind) else "")
            yield verdict

    def _judge_columns(self, frame: pd.DataFrame, rows: list[Verdict], declared: Aggregate) -> Iterator[Verdict]:
        for own in rows:
            place = own.file, own.row, own.group
            for column in declared.columns:
                yield Verdict(*place, ", ".join(filter(None, [own.cell, column])), column)
            for column in declared.counts:
                if self._hides(count := frame[column][own.row]):
                    yield Verdict(*place, column, column, count, suppressed_because=FEW)
            for column in declared.single_values:
                if pd.notna(frame[column][own.row]):
                    yield Verdict(*place, column, column, 1, suppressed_because=ONE_VALUE)
            if own.file == LEDGER and any(self._hides(frame[f"{x}_dropped"][own.row]) for x in ("firms", "rows")):
                for column in ("firms_dropped", "rows_dropped"):
                    cell = f"{column}, {frame['rule'][own.row]}"
                    yield Verdict(*place, cell, column, frame[column][own.row], suppressed_because=FEW)

    def judge(self, frames: Mapping[str, pd.DataFrame], tables: Tables) -> None:
        """Screen each row by the counts and shares that it states. The frames' rows must be numbered from 0."""
        for name, frame in frames.items():
            rows = list(self._judge_rows(name, frame, tables[name]))
            self.seen += [*rows, *self._judge_columns(frame, rows, tables[name])]

    def judge_remainders(self, files: Collection[str]) -> None:
        """Check, by the stated counts, that the group `all` less the passing groups leaves more than a few firms."""
        alike = defaultdict(list)
        for verdict in self.seen:
            if verdict.file in files and verdict.is_listed and not verdict.suppressed_because and verdict.n_firms > 0:
                alike[verdict.file, verdict.cell].append(verdict)
        for passing in alike.values():
            totals = [one.n_firms for one in passing if one.group == EVERYONE]
            parts = [one for one in passing if one.group != EVERYONE]
            if totals and parts and self.is_small(left := totals[0] - sum(one.n_firms for one in parts)):
                smallest = min(reversed(parts), key=lambda one: one.n_firms)
                smallest.fail(IMPLICIT, f"the total less its parts would leave {left:.0f} of the firms")

    def judge_groups(self) -> None:
        """Give each group the verdict of its estimate that uses the most firms."""
        largest: dict[str, Verdict] = {}
        for verdict in sorted(self.seen, key=lambda one: -np.nan_to_num(one.n_firms)):
            if verdict.file == "estimates" and verdict.column is None:
                largest.setdefault(verdict.group, verdict)
        fates = {
            group: (
                one.suppressed_because or (FEW if one.n_firms == 0 else ""),
                one.detail,
                one.n_firms < FEWEST_FOR_A_NAME,
            )
            for group, one in largest.items()
        }
        for verdict in self.seen:
            if verdict.group in fates:
                rule, detail, verdict.is_nameless = fates[verdict.group]
                verdict.fail(rule, detail, is_gone=True)

    def _ledger(self, ledger: pd.DataFrame) -> pd.DataFrame:
        """Screen the table of dropped firms.

        A suppressed count could be recovered from the running totals, so a group that has one keeps only its last
        total.
        """
        if ledger.empty:
            return ledger
        samples = [name for name in ("group", "measure") if name in ledger]
        ledger = ledger[ledger.groupby(samples)["firms_left"].transform("last") >= self.min_firms].copy()
        ledger["small"] = ledger["firms_dropped"].map(lambda count: isinstance(count, Cell))
        telling = ledger.groupby(samples)["small"].transform("any") & ledger.duplicated(samples, keep="last")
        for column in ("firms_left", "rows_left"):
            ledger[column] = ledger[column].astype(object).mask(telling, Cell(status=SUPPRESSED))
        return ledger.drop(columns="small")

    def _estimates(self, frame: pd.DataFrame, hidden: list[int]) -> pd.DataFrame:
        """Blank the suppressed estimates and mark their status.

        Their `n_firms` is kept if it is the whole group's count, and is otherwise set to 0.
        """
        is_hidden = frame.index.isin(hidden)
        whole = frame["group"].map(frame[~is_hidden].groupby("group")["n_firms"].max())
        frame.loc[is_hidden, [column for column in frame if _NUMBERS.match(column)]] = np.nan
        frame.loc[is_hidden & (frame["n_firms"] != whole), "n_firms"] = 0
        frame.loc[is_hidden, "status"] = SUPPRESSED
        return frame

    def _left(self, name: str, frame: pd.DataFrame, declared: Aggregate, gone: Collection[str]) -> pd.DataFrame:
        failed = [verdict for verdict in self.seen if verdict.file == name and verdict.suppressed_because]
        frame = frame.copy()
        for column in dict.fromkeys(verdict.column for verdict in failed if verdict.column):
            is_hidden = frame.index.isin([verdict.row for verdict in failed if verdict.column == column])
            if column == _ERRORS and column not in declared.columns:
                frame.loc[is_hidden, [x for x in frame if _NUMBERS.match(x) and x != "estimate"]] = np.nan
                continue
            marked = frame[column].astype(object).mask(is_hidden, Cell(status=SUPPRESSED))
            frame[column] = marked if declared.marks_gaps else frame[column].mask(is_hidden)
        for column in (column for column in _WORDED if column in frame):
            texts = frame[column].dropna().unique()
            frame[column] = frame[column].replace({text: without_counts(text) for text in texts if text != OK})
        rows = [verdict for verdict in failed if verdict.column is None]
        frame = frame.drop([verdict.row for verdict in rows if verdict.is_gone or name != "estimates"])
        if "group" in frame and (name == "estimates" or declared.basis is None):
            frame = frame[~frame["group"].isin(gone)].copy()
        if name == "estimates":
            return self._estimates(frame, [verdict.row for verdict in rows])
        return self._ledger(frame) if name == LEDGER else frame

    def left(self, frames: Mapping[str, pd.DataFrame], tables: Tables) -> dict[str, pd.DataFrame]:
        """Return the frames without what has failed. A group with no passing estimate is removed from every frame."""
        estimates = [verdict for verdict in self.seen if verdict.file == "estimates"]
        gone = {one.group for one in estimates} - {one.group for one in estimates if not one.suppressed_because}
        return {name: self._left(name, frame, tables[name], gone) for name, frame in frames.items()}

    def screen(
        self,
        frames: Mapping[str, pd.DataFrame],
        *,
        modelled: Collection[str] = (),
        counts: Mapping[str, Collection[str]] | None = None,
        single_values: Mapping[str, Collection[str]] | None = None,
    ) -> dict[str, pd.DataFrame]:
        """Screen the frames by what their rows state, and return what may be released.

        See `as_tables` for the arguments.
        """
        frames = {name: frame.reset_index(drop=True) for name, frame in frames.items()}
        tables = as_tables(frames, modelled, counts or {}, single_values or {})
        self.judge(frames, tables)
        self.judge_groups()
        return self.left(frames, tables)


def as_tables(
    names: Iterable[str],
    modelled: Collection[str],
    counts: Mapping[str, Collection[str]],
    single_values: Mapping[str, Collection[str]],
) -> dict[str, Aggregate]:
    """Declare each named table as an `Aggregate`.

    `modelled` names the tables that follow from a whole group's fit. `counts` and `single_values` name, for each table,
    the columns that count firms and those that hold one firm's value.
    """
    return {
        name: Aggregate(
            is_modelled=name in modelled, counts=counts.get(name, ()), single_values=single_values.get(name, ())
        )
        for name in names
    }
