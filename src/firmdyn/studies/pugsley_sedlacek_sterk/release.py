"""Which of the study's results may leave a statistical office, and the firms behind each of their numbers."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.disclosure.declaration import (
    FIRM_COUNTS,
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
    fitted,
    products,
    require_same,
)
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.inference.estimates import OK
from firmdyn.panel.births import estimates as births
from firmdyn.panel.groups import split_groups
from firmdyn.report.context import Results
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import SAMPLING, label, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.model import PARAMETERS
from firmdyn.studies.pugsley_sedlacek_sterk.sample import life_cycles
from firmdyn.studies.pugsley_sedlacek_sterk.settings import STUDY

_TOO_MANY_TO_DOMINATE = 20_000
"""Two firms would have to lie hundreds of standard deviations from the mean to dominate a variance of so many."""


def moment_files(results: Results) -> dict[str, pd.DataFrame]:
    """Build the files that a config can name as `moments` and `profiles`.

    The sampling covariances stay behind. They are thousands of fourth moments of nearly the same firms, from which the
    history of a firm that stands out can be read. Mean sizes keep three digits, since a mean of whole numbers in full
    would give its exact count of firms.
    """
    estimates = results["estimates"]
    if (estimates.loc[estimates["model"] == births.MODEL, "status"] != OK).any():
        return {}  # read again, they would give the share that the panel was refused
    moments = results["moments"].drop(columns=results["moments"].filter(like=SAMPLING).columns)
    kept, profiles = [part.frame() for part in split_moments(moments)], results["profiles"]
    profiles = profiles.assign(mean_size=profiles["mean_size"].map(lambda size: float(f"{size:.3g}")))
    return {"autocovariances": pd.concat(kept) if kept else moments, "profiles": profiles}


@dataclass(frozen=True)
class Panel:
    """One group's balanced or unbalanced panel."""

    model: Basis
    at: IntArray
    """The position of the panel's row for each age and firm."""
    seen: BoolArray
    ages: list[Sample]
    is_balanced: bool
    """Whether the panel is balanced. Its firms are then compared with other studies' survivors, by their first rows."""
    has_gaps: bool
    """Whether some firm is seen at one age and missing at an earlier one."""

    def pair(self, age: int, earlier_age: int) -> list[Sample]:
        """Return the samples behind the autocovariance of two ages.

        Only a variance can be subtracted from other studies' sums of logs. A firm that stands out at either age would
        dominate the products, so the firms seen at both are judged at each.
        """
        now, then = self.ages[age], self.ages[earlier_age]
        found = [*(self.ages[:1] if self.is_balanced else []), now]
        if age == earlier_age:
            return found
        found.append(replace(then, sums=None))
        both, index, name = self.seen[age] & self.seen[earlier_age], now.rows.register, f"{now.name} and {earlier_age}"
        if (firms := both.sum()) < _TOO_MANY_TO_DOMINATE:
            found.append(replace(then, name=name, rows=index.rows(self.at[earlier_age], both), sums=None))
        if self.has_gaps:
            rows = now.rows if firms == now.rows.n_firms else index.rows(self.at[age], both)
            found.append(replace(now, name=name, rows=rows, sums=products(age, earlier_age)))
        return found


@dataclass
class Samples:
    panels: dict[str, Panel] = field(default_factory=dict)
    """By the `group` of the estimates."""
    sizes: dict[tuple[str, int], Sample] = field(default_factory=dict)
    exits: dict[tuple[str, int], list[Sample]] = field(default_factory=dict)
    has_own_profiles: bool = True


def _panels(panel_index: PanelIndex, group: str, rows: pd.DataFrame, measure: str) -> dict[str, Panel]:
    firm, age = pd.factorize(rows["firm"])[0], rows["age"].to_numpy(dtype=int)
    at = np.full((age.max() + 1, firm.max() + 1), -1, dtype=np.int32)
    at[age, firm] = positions = rows.index.to_numpy(dtype=np.int32)
    has_gaps = bool(((at[1:] >= 0) & (at[:-1] < 0)).any())
    found = {}
    wider: list[Sample] = []
    for panel, chosen in {
        "unbalanced": np.ones(len(rows), dtype=bool),
        "balanced": rows["is_balanced"].to_numpy(),
    }.items():
        name, seen = f"{STUDY}, {label(group, panel)}", np.zeros(at.shape, dtype=bool)
        seen[age, firm] = chosen
        wider = [*wider, Sample(name, panel_index.rows(positions, chosen), [measure], fitted(STUDY), in_logs=True)]
        firsts = rows.loc[chosen & (np.diff(firm, prepend=-1) != 0), ["cohort", "industry"]]
        count, fewest = dummies(firsts["cohort"], firsts["industry"])
        model = Basis(wider, freedom=chosen.sum() - count - len(at) - len(PARAMETERS), smallest_dummy=fewest)
        ages = [
            Sample(f"{name}, age {one}", panel_index.rows(at[one], seen[one]), [measure], LOGS, in_logs=True)
            for one in range(len(at))
        ]
        found[label(group, panel)] = Panel(model, at, seen, ages, panel == "balanced", has_gaps)
    return found


def _exits(panel_index: PanelIndex, name: str, rows: pd.DataFrame) -> list[Sample]:
    """Return the samples behind an exit rate. `rows` are the firms at risk at one age."""
    positions, exits = rows.index.to_numpy(dtype=np.int32), (rows["age"] == rows["last_age"]).to_numpy()
    own = {"firms at risk": None, "exits": exits, "firms that stay": ~exits}
    return [
        Sample(f"{name}, {kind}", panel_index.rows(positions, chosen), sums=FIRM_COUNTS) for kind, chosen in own.items()
    ]


def samples(run: Run) -> Samples:
    panel_index, settings = run.register, run.settings
    cycles, found = life_cycles(panel_index.frame, settings.measure, settings.by), Samples()
    found.has_own_profiles = settings.profiles is None
    cycles = cycles[cycles["age"].between(0, settings.max_age) & ~(cycles["size"] <= 0)]
    recorded = dict(split_groups(run.read("sample", ["group", "size", "balanced"])))
    for group, rows in split_groups(cycles):
        if group not in recorded:
            continue
        sized = rows[rows["size"] > 0]
        require_same(sized["size"], recorded[group]["size"], STUDY)
        sized = sized.assign(is_balanced=recorded[group]["balanced"].notna().to_numpy())
        found.panels |= _panels(panel_index, group, sized, settings.measure)
        ages = found.panels[label(group, "unbalanced")].ages
        found.sizes |= {(group, age): replace(sample, sums=LEVELS, in_logs=False) for age, sample in enumerate(ages)}
        for age, at_risk in rows.loc[rows["followed"], ["age", "last_age"]].groupby("age"):
            found.exits[group, int(age) + 1] = _exits(panel_index, f"{STUDY}, {group}, age {age + 1:g}", at_risk)
    return found


def _estimate(found: Samples, row: Row) -> Basis | None:
    return found.panels[row["group"]].model if row["group"] in found.panels else None


def _whole(found: Samples, row: Row) -> Basis | None:
    panel = found.panels.get(label(row["group"], row.get("panel", "unbalanced")))
    return Basis(panel.model.whole) if panel else None


def _moment(found: Samples, row: Row) -> Basis | None:
    if pd.isna(row["age"]):
        return _whole(found, row)
    panel = found.panels[label(row["group"], row["panel"])]
    rank = Rank.DESCRIPTION if row["panel"] == "unbalanced" else Rank.CHECK
    return replace(panel.model, part=panel.pair(row["age"], row["earlier_age"]), rank=rank)


def _profile(found: Samples, row: Row) -> Basis | None:
    whole, sample = _whole(found, row), found.sizes.get((row["group"], row["first_age"]))
    if whole and not found.has_own_profiles:
        return replace(whole, is_supplied=True)
    return replace(whole, counted=[sample.rows]) if whole and sample else whole


def _mean_size(found: Samples, row: Row) -> Basis | None:
    whole, sample = _whole(found, row), found.sizes.get((row["group"], row["first_age"]))
    return (
        replace(whole, part=[sample], rank=Rank.DESCRIPTION) if whole and sample and found.has_own_profiles else whole
    )


def _exit_rate(found: Samples, row: Row) -> Basis | None:
    whole, part = _whole(found, row), found.exits.get((row["group"], row["first_age"]), [])
    return replace(whole, part=part, rank=Rank.DESCRIPTION) if whole and found.has_own_profiles else whole


def _firms_of_the_panel(results: Results, frame: pd.DataFrame) -> pd.Series:
    """Return the number of firms in each row's panel. It is an upper bound for a row that states no count."""
    if "panel_firms" in frame:
        return frame["panel_firms"]
    return frame["group"].map(results["moments"].groupby("group")["panel_firms"].max())


RELEASE = Release(
    samples=samples,
    tables={
        "estimates": Aggregate(basis=_estimate),
        "moments": Aggregate(basis=_moment, rounded=["panel_firms"], stated=_firms_of_the_panel),
        "profiles": Aggregate(
            basis=_profile,
            columns={"mean_size": _mean_size, "exit_rate": _exit_rate},
            marks_gaps=False,
            stated=_firms_of_the_panel,
        ),
        "processes": Aggregate(is_modelled=True),
        "starts": Aggregate(is_modelled=True),
        "curves": Aggregate(is_modelled=True),
        "dropped": Aggregate(basis=_whole),
    },
    moment_files=moment_files,
    reference=(
        "Pugsley, Benjamin W., Petr Sedláček, and Vincent Sterk. 2017. The Nature of Firm Growth. Working paper of "
        "March. Federal Reserve Bank of New York, University of Bonn and University College London."
    ),
)
AGGREGATES = tuple(RELEASE.tables)
