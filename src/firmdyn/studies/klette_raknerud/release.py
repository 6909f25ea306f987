"""Which of the study's results may leave a statistical office, and the firms behind each of their numbers."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray
from firmdyn.disclosure.declaration import (
    LEVELS,
    LOGS,
    Aggregate,
    Basis,
    Rank,
    Release,
    Row,
    Run,
    Sample,
    dummies,
    require_same,
)
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.panel.groups import positions_by, split_groups
from firmdyn.studies.klette_raknerud.method.results import rests_on
from firmdyn.studies.klette_raknerud.sample import productivity
from firmdyn.studies.klette_raknerud.settings import STUDY

PRODUCTIVITY = "labour productivity"
OF_INTRINSIC = "smoothed intrinsic factors"
"""The kind of sum for the smoothed intrinsic factors.

Their sum over all firms seen from birth is zero, so that total counts as released.
"""
Points = dict[tuple[str, float], list[Sample]]
"""The samples behind the figures' points, keyed by series and horizontal position."""


@dataclass
class Samples:
    kinds: dict[tuple[str, str], Sample] = field(default_factory=dict)
    """The samples, keyed by group and by the kind of firm or of sum."""
    limits: dict[str, tuple[int, float]] = field(default_factory=dict)
    """For each group: its observations less its dummies, and the fewest firms behind one dummy."""
    parameters: dict[tuple[str, str], float] = field(default_factory=dict)
    points: Points = field(default_factory=dict)


def _inputs_of_productivity(panel: pd.DataFrame) -> list[str]:
    added = ["value_added"] if "value_added" in panel else [name for name in ("sales", "materials") if name in panel]
    return added + [name for name in ("labor_cost", "wage_bill", "employment") if name in panel][:1]


def _of_a_group(panel_index: PanelIndex, group: str, rows: pd.DataFrame, measures: list[str]) -> dict[str, Sample]:
    positions, born, survivor = (rows[name].to_numpy() for name in ("row", "born", "survivor"))
    starts = np.diff(panel_index.firm[positions], prepend=-1) != 0
    ends, first = np.roll(starts, -1), measures[:1]

    def sample(name: str, chosen: BoolArray | None, values: list[str]) -> Sample:
        return Sample(f"{STUDY}, {group}, {name}", panel_index.rows(positions, chosen), values, in_logs=True)

    whole = sample("all years", None, measures)
    has_ratio = np.isfinite(panel_index.values(PRODUCTIVITY)[positions])
    ratio = sample(PRODUCTIVITY, has_ratio, [PRODUCTIVITY, *_inputs_of_productivity(panel_index.frame)])
    ratio = replace(ratio, by_year=True, in_logs=False)
    return {
        "all": whole,
        "born": whole if born.all() else sample("firms born in the sample", born, measures),
        "survivors": sample("those born that reach the last year", born & survivor & ends, measures),
        "leavers": sample("those born that do not", born & ~survivor & ends, []),
        "incumbents": sample("firms born before the sample", ~born & starts, measures),
        "last_year": sample("firms in the last year", survivor & ends, []),
        "levels": replace(whole, measures=first, sums=LEVELS, by_year=True, in_logs=False),
        "squares": replace(whole, measures=first, sums=LEVELS, power=2, in_logs=False),
        "ratio": ratio,
        "ratio_squares": replace(ratio, measures=[PRODUCTIVITY], power=2, by_year=False),
    }


def _points(panel_index: PanelIndex, sample: pd.DataFrame, measures: list[str], *, by_age: bool) -> Points:
    """Find the samples behind each point of the figures, which pool all groups."""
    positions, age, born = (sample[name].to_numpy() for name in ("row", "age", "born"))
    year, firm = panel_index.year[positions], panel_index.firm[positions]
    starts = np.diff(firm, prepend=-1) != 0
    found: Points = {}
    clock = np.where(born, age, np.nan) if by_age else year - year[starts][starts.cumsum() - 1]
    has_ratio = panel_index.values(PRODUCTIVITY)[positions] > 0
    for x, places in positions_by(clock).items():
        name, rows = f"{STUDY}, figures, at {x:g}", panel_index.rows(positions[places])
        logs = Sample(name, rows, measures, in_logs=True)
        growth = replace(logs, measures=[panel_index._growth(measures[0])])
        own = {
            "size": [replace(logs, measures=measures[:1], sums=LOGS)],
            "productivity": [
                Sample(name, panel_index.rows(rows.among, has_ratio[places]), [PRODUCTIVITY], in_logs=True)
            ],
            "innovation": [logs, growth],
            "innovation_variance": [logs, replace(growth, power=4)],  # It is drawn with its standard error.
        }
        found |= {(series, x): one for series, one in own.items()}
    is_last = born & np.roll(starts, -1)
    total = Sample(
        f"{STUDY}, figures, all who are born",
        panel_index.rows(positions[is_last]),
        measures[:1],
        OF_INTRINSIC,
        in_logs=True,
    )
    for series, values in {"intrinsic_by_cohort": year - age, "intrinsic_by_life": age}.items():
        for x, places in positions_by(values[is_last]).items():
            rows = panel_index.rows(total.rows.among[places])
            found[series, x] = [total, replace(total, name=f"{STUDY}, {series}, {x:g}", rows=rows)]
    return found


def samples(run: Run) -> Samples:
    panel_index, estimates, found = run.register, run.results["estimates"], Samples()
    measures = list(run.results["description"]["measures"].iloc[0])
    sample = run.read("sample", ["group", "firm", "year", "age", "born", "survivor", "industry", measures[0]])
    sample["row"] = panel_index.row_at(panel_index.numbers_of(sample["firm"]), sample["year"].to_numpy())
    require_same(np.log(panel_index.values(measures[0])[sample["row"]]), sample.pop(measures[0]), STUDY)
    panel_index.derived[PRODUCTIVITY] = productivity(panel_index.frame).to_numpy(dtype=float)
    for group, rows in split_groups(sample):
        found.kinds |= {(group, kind): one for kind, one in _of_a_group(panel_index, group, rows, measures).items()}
        industries = [rows["industry"][~rows["firm"].duplicated()]] if "industry" in rows else []
        count, fewest = dummies(rows["year"], *industries)
        found.limits[group] = len(rows) - count, fewest
    counted = estimates[estimates["term"] == "n_parameters"]
    found.parameters = counted.set_index(["group", "model"])["estimate"].to_dict()
    found.points = _points(panel_index, sample, measures, by_age=bool(run.results["profiles"]["by_age"].all()))
    return found


def _resting_on(*kinds: str) -> Callable[[Samples, Row], Basis | None]:
    def basis(found: Samples, row: Row) -> Basis | None:
        group = row["group"]
        if (group, "all") not in found.kinds:
            return None
        counted = [found.kinds[group, kind].rows for kind in ("born", "last_year")]
        return Basis(
            [found.kinds[group, "all"]], [found.kinds[group, kind] for kind in kinds], counted, Rank.DESCRIPTION
        )

    return basis


def _estimate(found: Samples, row: Row) -> Basis | None:
    kinds = [rests_on(row["term"]), *(["leavers"] if row["term"] == "n_survivors" else [])]
    if not (basis := _resting_on(*kinds)(found, row)):
        return None
    observations, fewest = found.limits[row["group"]]
    freedom = observations - found.parameters.get((row["group"], row["model"]), 0)
    return replace(basis, rank=Rank.RESULT, freedom=freedom, smallest_dummy=fewest)


def _point(found: Samples, row: Row) -> Basis | None:
    part = found.points.get((row["series"], row["x"])) or found.points.get((row["series"].partition("_")[0], row["x"]))
    return Basis([], part, rank=Rank.FIGURE) if part else None


RELEASE = Release(
    samples=samples,
    tables={
        "estimates": Aggregate(
            basis=_estimate,
            count_terms=["n_born", "n_survivors"],
            rounded_terms=["n_rows", "bic"],
            share_terms=["share_without_effect"],
        ),
        "description": Aggregate(
            basis=_resting_on(),
            columns={
                "mean": _resting_on("levels"),
                "sd": _resting_on("levels", "squares"),
                "mean_productivity": _resting_on("ratio"),
                "sd_productivity": _resting_on("ratio", "ratio_squares"),
            },
            counts=["born", "firms_last_year", "rows_without_lag", "no_log_productivity"],
            single_values=["median"],
        ),
        "profiles": Aggregate(basis=_point),
        "dropped": Aggregate(basis=_resting_on()),
    },
    reference=(
        "Klette, Tor Jakob, and Arvid Raknerud. 2001. How and Why Do Firms Differ? Working paper of 5 December. "
        "University of Oslo and Statistics Norway."
    ),
)
AGGREGATES = tuple(RELEASE.tables)
