"""The tables that compare groups and cohorts."""

import math
from collections.abc import Sequence

from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Row, Table, no_table
from firmdyn.studies.fixed_at_birth.exhibits._group_words import parts_in_words
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result
from firmdyn.studies.fixed_at_birth.method._comparisons import FORESEEN_PART, MOST_IN_PAIRS, SHARE_PART

NO_GROUPS = "It needs `by` or `cohort_bands`, and two groups that can be fitted."


def _count(result: Result, term: str) -> int | None:
    return None if math.isnan(count := result.value(term)) else int(count)


def groups_table(found: Sequence[Result]) -> Table:
    rows: list[Row] = [
        {
            "Size": result.size,
            "Group": result.group,
            result.terms.age: result.age,
            "Firms": _count(result, "firms_fitted"),
            "Firms at that age": _count(result, "firms_at_age"),
            "Foreseen": result.foreseen,
            result.terms.fixed: result.share,
        }
        for result in sorted(found, key=lambda result: result.measure != found[0].measure)
    ]
    note = (
        "In brackets: 95% intervals. All groups have the treatment and the age that the whole panel gave. Where a "
        "share's interval is wider than 0.2, quote the interval alone."
    )
    return Table("Both parts of the answer, by group", rows, [note])


def equality_table(found: Sequence[Result]) -> Table:
    title = "Tests of equal groups, and of a trend over cohorts"
    rows: list[Row] = []
    for pooled in (result for result in found if result.group == EVERYONE):
        for part, words in parts_in_words(pooled).items():
            if pooled.has(f"{part.equal}.p_value"):
                row: Row = {"Size": pooled.size, "Part of the answer": words.capitalize()}
                row |= {"Statistic": pooled.value(part.equal), "Degrees of freedom": _count(pooled, f"{part.equal}.df")}
                row["p-value of equality"] = pooled.cell(f"{part.equal}.p_value")
                if pooled.has(part.trend):
                    row["Trend per year of birth"] = pooled.cell(part.trend)
                    row["p-value of no trend"] = pooled.cell(f"{part.trend}.p_value")
                rows.append(row)
    note = (
        "What can be foreseen is tested by Wald's test. The share is tested by the least sum of the groups' likelihood "
        "curves, which stays valid when a curve has two peaks. Firms whose group is missing are left out. In brackets: "
        "95% intervals."
    )
    digits = {"Statistic": 1, "Trend per year of birth": 4}
    return Table(title, rows, [note], column_digits=digits) if rows else no_table(title, NO_GROUPS)


def differences_table(found: Sequence[Result]) -> Table:
    title, groups = "Differences between groups", list(dict.fromkeys(result.group for result in found))
    rows: list[Row] = []
    for result in found:
        parts = {"Foreseen": FORESEEN_PART, result.terms.fixed: SHARE_PART}
        for other in groups:
            terms = {heading: f"{part.difference}{other}" for heading, part in parts.items()}
            if cells := {heading: result.cell(term) for heading, term in terms.items() if result.has(term)}:
                rows.append({"Size": result.size, "Group": result.group, "Less the group": other, **cells})
    note = (
        "In brackets: 95% intervals, each for one pair, with no allowance for the number of pairs. Only the "
        f"{MOST_IN_PAIRS} largest groups are compared in pairs."
    )
    return Table(title, rows, [note]) if rows else no_table(title, NO_GROUPS)
