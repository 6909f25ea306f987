"""The cross-section of the paper's section 4: one row a firm, from its first and its last observation."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.columns import _EXIT_BY_CHANGE
from firmdyn.panel._kept import kept_years
from firmdyn.panel.cohorts import with_ages
from firmdyn.panel.firms import firm_codes
from firmdyn.panel.groups import EVERYONE, group_labels, split_groups
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import Left, Rule, too_few_years
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.huber_pfaffermayr.settings import AGE_GROUPS, SIZE_CLASSES, STUDY

UNKNOWN_AGE = "age unknown"
# A count that was stored as a rounded logarithm comes back just under the boundary that it lies on.
ROUNDING = 1e-5


def age_labels(edges: Sequence[int]) -> list[str]:
    closed = [f"age {low}-{high - 1}" if high - low > 1 else f"age {low}" for low, high in pairwise([0, *edges])]
    return [*closed, f"age {max(edges, default=0)}+", UNKNOWN_AGE]


def trim_panel(
    panel: pd.DataFrame, *, by: str | None = None, survivors_only: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Keep the years with employment, of the firms that have at least two.

    Returns the firm-years that are kept, as `kept_years` lists them, and the ledger, which counts what each rule
    dropped in each group.
    """
    panel = as_yearly(panel)
    logs, not_positive = log_sizes(panel, ["employment"])
    rows = panel.filter(["firm", "year", _EXIT_BY_CHANGE]).assign(
        group=group_labels(panel, by),
        size=logs["employment"],
        not_positive=not_positive["employment"],
    )
    last_year = panel["year"].max()
    rules: dict[str, Rule] = {
        "Rows with employment of zero or less": lambda left: left["not_positive"],
        "Rows without employment": lambda left: ~np.isfinite(left["size"]),
        "Firms seen only once": too_few_years(["size"], 2),
    }

    def is_gone(left: Left) -> pd.Series:
        return left["year"].groupby(firm_codes(left)).transform("max") < last_year

    if survivors_only:
        if _EXIT_BY_CHANGE in rows:
            rules["Firms that left by a merger or a like change"] = lambda left: left[_EXIT_BY_CHANGE] & is_gone(left)
        rules["Firms without employment in the last year"] = is_gone
    return kept_years(rows, rules, STUDY)


def cross_section(
    panel: pd.DataFrame,
    trimmed: pd.DataFrame,
    *,
    by: str | None = None,
    age_groups: Sequence[int] = AGE_GROUPS,
    age_at: str = "first",
    size_classes: Sequence[float] = SIZE_CLASSES,
    controls: Sequence[str] = ("industry", "region"),
) -> pd.DataFrame:
    """One row for each firm that trimming kept, with its age group and its size classes.

    `initial` (y_0) and `last` are log employment at the two observations, which lie `years` apart. `final` (y_T) is
    `initial` plus one year of the average growth between them. A control takes the firm's first known value.
    """
    panel, kept = as_yearly(panel), trimmed["row"].to_numpy()
    known = [name for name in dict.fromkeys(controls) if name in panel]
    rows = panel[["firm", "year"]].assign(
        group=group_labels(panel, by),
        size=log_sizes(panel, ["employment"])[0]["employment"],
        age=with_ages(panel)["age"],
        **{name: group_labels(panel, name) for name in known},
    )
    starts = np.diff(firm_codes(panel)[kept], prepend=-1) != 0
    first, last = (rows.take(kept[ends]).reset_index(drop=True) for ends in (starts, np.roll(starts, -1)))
    years = (last["year"] - first["year"]).astype("float64")
    return first[["firm", "group", *known]].assign(
        age_group=age_group_of(first if age_at == "first" else last, age_groups),
        size_class=size_class_of(first["size"].to_numpy(), size_classes),
        last_class=size_class_of(last["size"].to_numpy(), size_classes),
        years=years,
        initial=first["size"],
        final=first["size"] + (last["size"] - first["size"]) / years,
        last=last["size"],
    )


def build_sample(
    panel: pd.DataFrame,
    *,
    by: str | None = None,
    age_groups: Sequence[int] = AGE_GROUPS,
    age_at: str = "first",
    size_classes: Sequence[float] = SIZE_CLASSES,
    controls: Sequence[str] = ("industry", "region"),
    survivors_only: bool = False,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`trim_panel` and then `cross_section`. Returns the sample and the ledger."""
    trimmed, ledger = trim_panel(panel, by=by, survivors_only=survivors_only)
    sample = cross_section(
        panel, trimmed, by=by, age_groups=age_groups, age_at=age_at, size_classes=size_classes, controls=controls
    )
    return sample, ledger


def size_class_of(log_size: FloatArray, edges: Sequence[float]) -> IntArray:
    return np.digitize(log_size + ROUNDING, np.log(edges))


def age_group_of(rows: pd.DataFrame, edges: Sequence[int]) -> pd.Categorical:
    """An age below zero is a wrong birth year, and counts as unknown."""
    age = rows["age"].to_numpy()
    codes = np.where((age >= 0) & bool(edges), np.digitize(age, edges), len(edges) + 1)
    return pd.Categorical.from_codes(codes, age_labels(edges), ordered=True)


def group_name(group: str, age: str) -> str:
    return age if group == EVERYONE else f"{group}, {age}"


def split_ages(rows: pd.DataFrame, group: str = EVERYONE) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows as a whole, and then each age group if there are several."""
    yield group, rows
    if rows["age_group"].nunique() > 1:
        for age, part in rows.groupby("age_group", observed=True):
            yield group_name(group, str(age)), part


def _with_pool(parts: dict[str, pd.DataFrame], rows: pd.DataFrame, pooled: bool) -> dict[str, pd.DataFrame]:
    """With `pooled`, put all the rows before the groups. A group that is itself named "all" keeps that name."""
    return {EVERYONE: rows} | parts if pooled else parts


def subsamples(
    sample: pd.DataFrame, groups: Sequence[str] = (), *, pooled: bool = False
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Every set of firms that is estimated, with its name. Those of `groups` that lost all firms come out empty."""
    parts = dict.fromkeys(groups, sample.iloc[:0]) | dict(split_groups(sample))
    for group, rows in _with_pool(parts, sample, pooled).items():
        yield from split_ages(rows, group)
