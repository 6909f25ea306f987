"""The panel at two dates: one row for each firm that has employment at either, however briefly it lived."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.core.errors import InputError
from firmdyn.panel.cohorts import with_ages
from firmdyn.panel.firms import firm_codes
from firmdyn.panel.groups import group_labels, split_groups
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.huber_pfaffermayr.sample import _with_pool, age_group_of, group_name, size_class_of
from firmdyn.studies.huber_pfaffermayr.settings import AGE_GROUPS, MIN_FIRMS, SIZE_CLASSES


def default_span(firm: IntArray, year: IntArray) -> tuple[int, int]:
    """The first and last years. If too few firms are seen in both, the two whose common firms have the most years."""
    first, last = int(year.min()), int(year.max())
    if len(np.intersect1d(firm[year == first], firm[year == last])) >= MIN_FIRMS:
        return first, last
    seen = np.zeros((firm.max() + 1, last - first + 1), dtype=np.float32)
    seen[firm, year - first] = 1
    years = np.arange(first, last + 1)
    firm_years = (seen.T @ seen) * (years - years[:, None])
    start, end = np.unravel_index(firm_years.argmax(), firm_years.shape)
    return (int(years[start]), int(years[end])) if start < end else (first, last)


def _span(panel: pd.DataFrame, employs: BoolArray, span: Sequence[int] | None) -> tuple[int, int]:
    year = panel["year"].to_numpy()[employs]
    if span is None:
        return default_span(firm_codes(panel)[employs], year)
    if absent := [one for one in span if one not in year]:
        raise InputError(f"`span`: no firm has employment in {absent[0]}. Choose from {year.min()} to {year.max()}.")
    return span[0], span[1]


def build_dates(
    panel: pd.DataFrame,
    *,
    by: str | None = None,
    age_groups: Sequence[int] = AGE_GROUPS,
    age_at: str = "first",
    size_classes: Sequence[float] = SIZE_CLASSES,
    controls: Sequence[str] = ("industry", "region"),
    span: Sequence[int] | None = None,
) -> pd.DataFrame:
    """The columns of `sample.cross_section`, with `initial` or `last` missing where the firm is absent."""
    panel = as_yearly(panel)
    employment = panel["employment"].to_numpy(dtype=float)
    employs = np.isfinite(employment) & (employment > 0)
    start, end = _span(panel, employs, span)
    kept = np.flatnonzero(employs & panel["year"].isin([start, end]).to_numpy())
    labels = {name: name for name in controls if name in panel} | {"group": by}
    rows = pd.DataFrame({name: group_labels(panel, column).array.take(kept) for name, column in labels.items()})
    rows = rows.assign(year=panel["year"].to_numpy()[kept], age=with_ages(panel)["age"].to_numpy()[kept])
    starts, size = np.diff(firm_codes(panel)[kept], prepend=-1) != 0, np.log(employment[kept])
    first, last = (rows[ends].reset_index(drop=True) for ends in (starts, np.roll(starts, -1)))
    initial = np.where(first["year"] == start, size[starts], np.nan)
    final = np.where(last["year"] == end, size[np.roll(starts, -1)], np.nan)
    return first[list(labels)].assign(
        age_group=age_group_of(first if age_at == "first" else last, age_groups),
        size_class=size_class_of(initial, size_classes),
        last_class=size_class_of(final, size_classes),
        first_year=start,
        years=float(end - start),
        initial=initial,
        final=initial + (final - initial) / max(end - start, 1),
        last=final,
    )


def dated_samples(dates: pd.DataFrame, *, pooled: bool = False) -> Iterator[tuple[tuple[str, str], pd.DataFrame]]:
    """Each group and model, with its firms. An age group is no industry, so it has only the paper's model."""
    for group, rows in _with_pool(dict(split_groups(dates)), dates, pooled).items():
        survivors = rows.dropna(subset=["initial", "last"])
        yield (group, "two_dates"), rows.drop(columns="age_group")
        yield (group, "paper"), survivors
        for age, part in survivors.groupby("age_group", observed=True):
            yield (group_name(group, str(age)), "paper"), part
