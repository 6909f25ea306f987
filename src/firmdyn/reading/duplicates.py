"""Several rows for one firm and period: copies, establishments to sum, or versions of which one must be chosen."""

import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from firmdyn.core._wanted import Wanted
from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.columns import SIZES
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import _as_one
from firmdyn.core.wording import counted
from firmdyn.reading.columns.layout import _PART
from firmdyn.reading.columns.suggestions import column_flag
from firmdyn.reading.columns.usual_names import plain
from firmdyn.reading.gather import REST
from firmdyn.reading.rows import OtherColumns, ParsedRows

MOST_KINDS = 12
_VERSIONS = r"indfmt|datafmt|popsrc|consol.*|conscode|konsolid.*|curcd|currency|version|revision|vintage|restate.*"
_PARTS = r"plant|estab|site|branch|unit|outlet|store|betrieb|siret|nic$|local"
_REGISTRIES = r"court|gericht|tribunal|greffe|regist|chamber|kammer|country|nation|jurisd|office|^fic$|^iso"
_PERIODS = r"quart|qtr|trim|month|monat|week|date|period|^q$"


def _is_version(heading: str) -> bool:
    return bool(re.fullmatch(_VERSIONS, plain(heading)))


@dataclass(frozen=True)
class Clash:
    """The rows that share their firm and period with another."""

    rows: ParsedRows
    order: IntArray
    repeats: BoolArray
    positions: IntArray
    group: IntArray

    @property
    def pairs(self) -> tuple[IntArray, IntArray]:
        """The positions of each pair of successive rows that have the same firm and period."""
        second = np.flatnonzero(np.diff(self.group) == 0) + 1
        return self.positions[second - 1], self.positions[second]

    def repeats_a_size(self) -> bool:
        """Whether the rows mostly state the same size, which a sum would count twice."""
        one, other = self.pairs
        sizes = (self.rows.numbers[name] for name in SIZES if name in self.rows.numbers)
        return any(((size[one] == size[other]) & (size[one] != 0)).mean() > 0.8 for size in sizes)

    def separating(self, others: OtherColumns) -> Iterator[tuple[str, pa.Array, IntArray]]:
        """Yield the columns that tell nearly all of the duplicate rows apart."""
        rows, (one, other) = self.rows, self.pairs
        own = [(rows.runs[0].headings.get(name, name), rows.names[name], rows.codes[name]) for name in rows.codes]
        for columns in (others(None), own):
            yield from (column for column in columns if (column[2][one] != column[2][other]).mean() > 0.9)

    def could_identify(self, codes: IntArray) -> bool:
        """Whether a column could complete the identifier: with it, rows last over the years and none is shared."""
        one, other = self.pairs
        firms = self.rows.codes["firm"][self.positions].astype(np.int64) * (int(codes.max()) + 2)
        lasting = len(np.unique(firms + codes[self.positions])) < 0.75 * len(self.positions)
        return bool(lasting and (codes[self.order] >= 0).mean() > 0.99 and (codes[one] != codes[other]).all())

    def differs_in_birth(self) -> bool:
        one, other = self.pairs
        dates = (self.rows.numbers[name] for name in ("birth_year", "age") if name in self.rows.numbers)
        return any((np.abs(date[one] - date[other]) > 0).mean() > 0.5 for date in dates)

    def condition(self, heading: str, names: pa.Array, codes: IntArray) -> str | None:
        """A `--where` on a column of few values that leaves one row for each firm and period, and loses none."""
        kind, period = codes[self.order], np.cumsum(~self.repeats) - 1
        kinds = np.unique(kind[kind >= 0])
        if len(kinds) > MOST_KINDS:
            return None
        heading, periods = " ".join(heading.split()), period[-1] + 1
        size = next((self.rows.numbers[name] for name in SIZES if name in self.rows.numbers), np.zeros(len(codes)))
        size = np.nan_to_num(size[self.positions])

        def rank(one: int) -> tuple[Any, ...]:
            """Rank the values to suggest: common ones first, then unconsolidated accounts, then fuller rows."""
            return (
                -np.count_nonzero(kind == one),
                str(names[one])[:1] == "C",
                -(size[codes[self.positions] == one] != 0).sum(),
            )

        def text(chosen: list[int]) -> str:
            values = [str(names[one]) for one in chosen]
            return ",".join(f'"{value}"' if "," in value else value for value in values)

        ranked = sorted(kinds, key=rank)
        if np.count_nonzero(kind == ranked[0]) == periods == len(np.unique(period[kind == ranked[0]])):
            return f"{heading}={text(ranked[:1])}"
        taken, dropped = np.zeros(periods, dtype=bool), []
        for one in ranked:
            if taken[period[kind == one]].any():
                dropped.append(one)
            else:
                taken[period[kind == one]] = True
        return f"{heading}!={text(dropped)}" if dropped else f"{heading} is not missing"


def merge_duplicates(
    rows: ParsedRows,
    order: IntArray,
    repeats: BoolArray,
    rule: str,
    others: OtherColumns,
    notes: list[str],
    _wanted: Wanted | None = None,
) -> IntArray:
    """Return one row position for each firm and period. Where rows are summed, the first of them gets the sums."""
    if not repeats.any():
        return order
    shared = repeats | np.r_[repeats[1:], False]
    positions, group = order[shared], np.cumsum(~repeats[shared]) - 1
    compared = {**rows.codes, **rows.numbers}
    table = np.column_stack([group, *(np.nan_to_num(column[positions], nan=-np.inf) for column in compared.values())])
    if rule != "sum_all":
        distinct = np.sort(np.unique(table, axis=0, return_index=True)[1])
        if copies := len(positions) - len(distinct):
            first = np.delete(positions, distinct).min()
            advice = " To add them up as well, set `duplicates: sum_all`." if rule == "sum" else ""
            copied = counted(copies, "exact [copy|copies]")
            notes.append(f"Dropped: {copied} of another row, the first at {rows.place(first)}.{advice}")
        positions, group = positions[distinct], group[distinct]
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    if len(starts) < len(positions):
        clash = Clash(rows, order, repeats, positions, group)
        if rule == "error":
            raise InputError(f"{_conflict(clash)} {_remedy(clash, list(clash.separating(others)))}")
        if rule == "sum":
            _refuse_versions(clash, others)
        for name in rows.numbers.keys() & SIZES:
            rows.numbers[name][positions[starts]] = np.add.reduceat(rows.numbers[name][positions], starts)
        for name, oldest in (("birth_year", np.fmin), ("age", np.fmax)):
            if name in rows.numbers:
                rows.numbers[name][positions[starts]] = oldest.reduceat(rows.numbers[name][positions], starts)
        notes.append(
            f"Summed: {counted(len(positions) - len(starts), 'row[s]')} into another of the same firm and period."
        )
        _merge_further(clash, starts, _wanted or Wanted(), notes)
    return order[~repeats]


def _merge_further(clash: Clash, starts: IntArray, wanted: Wanted, notes: list[str]) -> None:
    """Sum the user's own measures. A weight or a control has the value of the first row that has one."""
    rows, positions = clash.rows, clash.positions
    for name in wanted.unsummed:
        raise InputError(
            f"{rows.place(clash.pairs[1][0])}: this row is to be summed with another, but {name!r} is both a measure, "
            "which is summed, and a weight or a control, which is not. Give the file a column for each purpose."
        )
    for name in dict.fromkeys([*wanted.numbers, *wanted.others]):
        column = rows.numbers[name] if name in rows.numbers else rows.codes[name]
        values = column[positions]
        if name in wanted.measures:
            column[positions[starts]] = np.add.reduceat(values, starts)
            notes.append(f"The measure {name!r} is summed too. If it is a ratio, give it as one of two columns: a/b.")
            continue
        known = ~np.isnan(values) if name in rows.numbers else values >= 0
        first = np.minimum.reduceat(np.where(known, np.arange(len(values)), len(values)), starts)
        chosen = column[positions[starts]] = values[np.where(first < len(values), first, starts)]
        if differing := np.count_nonzero(known & (values != chosen[clash.group])):
            notes.append(
                f"{name!r} is not summed, and has the first row's value. It differs in {counted(differing, 'row[s]')}."
            )


def _refuse_versions(clash: Clash, others: OtherColumns) -> None:
    if versions := [column for column in clash.separating(lambda _: others(_is_version)) if _is_version(column[0])]:
        raise InputError(
            f"{clash.rows.place(clash.pairs[1][0])}: a sum would count this firm twice. {_remedy(clash, versions)}"
        )


def _conflict(clash: Clash) -> str:
    rows, pair = clash.rows, [ends[0] for ends in clash.pairs]
    shown = {
        name: [f"{value:.15g}".replace("nan", "nothing") for value in column[pair]]
        for name, column in rows.numbers.items()
        if name != REST
    }
    shown |= {name: [rows.label(name, position) for position in pair] for name in rows.codes}
    name, (one, other) = next((name, values) for name, values in shown.items() if values[0] != values[1])
    period = shown["year"][0] + (f", month {shown['month'][0]}," if "month" in shown else "")
    return (
        f"{rows.place(pair[1])}: firm {shown['firm'][0]} has two rows for {period} with different {name} "
        f"({one} and {other}; the other is {rows.place(pair[0])}). Duplicate rows in all: {len(clash.pairs[0]):,}."
    )


def _remedy(clash: Clash, columns: list[tuple[str, pa.Array, IntArray]]) -> str:
    to_sum = "set `duplicates: sum` (--duplicates sum) if the rows are establishments of one firm"
    if not columns:
        return "Remove one." if clash.repeats_a_size() and len(clash.pairs[0]) > 2 else f"Remove one, or {to_sum}."
    heading, names, codes = min(columns, key=lambda column: (not _is_version(column[0]), len(column[1])))
    values = [str(names[codes[ends[0]]]) if codes[ends[0]] >= 0 else "nothing" for ends in clash.pairs]
    said = f"The rows differ in {heading!r} ({values[0]} and {values[1]})."
    if re.search(_PERIODS, plain(heading)) and not _is_version(heading):
        part = "quarter" if len(names) <= 4 else "month"
        return f"{said} If that is a part of the year, name it: --column {part}={shlex.quote(heading)}. Or remove one."
    is_part = bool(re.search(_PARTS, plain(heading)))
    if not (_is_version(heading) or clash.repeats_a_size()) and clash.could_identify(codes):
        own = [theirs for name, theirs in clash.rows.runs[0].headings.items() if name.startswith(_PART)]
        flag = column_flag("firm", _as_one([clash.rows.runs[0].headings["firm"], *own, heading]))
        said += f" If they are different firms, whose number is unique only with that column, name both: {flag}."
        if re.search(_REGISTRIES, plain(heading)) and not is_part:
            return said
        if clash.differs_in_birth() and not is_part:
            return f"{said} Their birth years differ, so they seem to be."
        said += " If they are one firm, there are other ways."
    condition = None if is_part else clash.condition(heading, names, codes)
    keep = f"Keep one with --where {shlex.quote(condition)} (`where:` in a config)" if condition else "Remove one"
    could_sum = is_part or not (_is_version(heading) or clash.repeats_a_size())
    return f"{said} {keep}, or {to_sum}." if could_sum else f"{said} {keep}."
