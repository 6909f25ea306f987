"""Which of the study's results may leave a statistical office, and the firms behind each of their numbers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, IntArray
from firmdyn.disclosure.declaration import (
    FIRM_COUNTS,
    LOGS,
    Aggregate,
    Basis,
    Rank,
    Release,
    Row,
    Run,
    Sample,
    require_same,
)
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.panel.groups import split_groups
from firmdyn.studies.abbring_campbell.exhibits.lookup import DESCRIPTIVE
from firmdyn.studies.abbring_campbell.method._markets import CONTROL
from firmdyn.studies.abbring_campbell.method.cohort import Cohort, cohorts
from firmdyn.studies.abbring_campbell.method.moments import MOMENTS
from firmdyn.studies.abbring_campbell.model import EXITED, FEWEST_FIRMS, UNKNOWN
from firmdyn.studies.abbring_campbell.settings import STUDY

SHARED_PARAMETERS = 7
"""The number of parameters that all ages share. The widest model adds a drift and a threshold for each age."""
_ORDERS = {"mean": 1, "sd": 2, "skewness": 3, "kurtosis": 4, "growth_spread": 2}
"""The power of each firm's deviation that enters a moment. Twice that power enters its standard error."""


@dataclass(frozen=True)
class GroupSamples:
    """The samples behind one group's numbers. Each list has one entry for each age, starting at age 1."""

    model: Basis
    alive: list[Sample]
    survivors: list[Sample]
    kernel: list[Sample]
    rates: list[list[Sample]]
    """The samples behind each exit rate: the firms at risk, those that exit and those that stay."""
    comparable: Sample
    growth: Sample | None = None
    markets: Basis | None = None
    """What the test on market size rests on, if it was made."""


def _group_samples(panel_index: PanelIndex, born: Cohort, rows: IntArray, run: Run) -> GroupSamples:
    settings, name = run.settings, f"{STUDY}, {born.group}"
    cohort = born.at_most(settings.max_firms, run.seed)
    few = cohort.at_most(settings.derivative_firms, run.seed)
    histories, ages = cohort.histories.cut(settings.horizon + 1), np.arange(cohort.histories.horizon)
    first, lengths = rows[cohort.starts], cohort.histories.lengths
    at = [first + age for age in ages.tolist()]

    def sample(label: str, age: int, chosen: BoolArray, sums: str | None = LOGS) -> Sample:
        measures = [] if sums == FIRM_COUNTS else [settings.measure]
        own = panel_index.rows(at[age], chosen)
        return Sample(f"{name}, {label} at age {age + 1}", own, measures, sums, in_logs=True)

    def rates(age: int) -> list[Sample]:
        ends = histories.lengths == age + 1
        at_risk = (histories.lengths > age) & ~(ends & (histories.fates == UNKNOWN))
        exits = ends & (histories.fates == EXITED)
        own = {"firms at risk": at_risk, "exits": exits, "firms that stay": at_risk & ~exits}
        return [sample(label, age, chosen, FIRM_COUNTS) for label, chosen in own.items()]

    every = panel_index.rows((first[:, None] + ages).ravel(), (ages < lengths[:, None]).ravel())
    whole = Sample(name, every, [settings.measure], in_logs=True)
    later = panel_index.rows(every.among, ((ages > 0) & (ages < lengths[:, None])).ravel())
    freedom = lengths.sum() - SHARED_PARAMETERS - 2 * histories.horizon
    survives, is_few = histories.lengths == histories.horizon, np.isin(cohort.starts, few.starts)
    comparable = (cohort.followed >= histories.horizon) & (survives | (histories.fates == EXITED))
    counted = [panel_index.rows(rows[one.starts]) for one in (born, few)]
    return GroupSamples(
        Basis([whole], counted=counted, freedom=freedom),
        [sample("firms", age, lengths > age) for age in range(len(ages))],
        [sample("survivors", age, survives) for age in range(histories.horizon)],
        [sample("the kernel's firms", age, is_few & (lengths > age), None) for age in range(len(ages))],
        [rates(age) for age in range(histories.horizon)],
        sample("firms that could reach the last age", 0, comparable),
        Sample(f"{name}, growth", later, [panel_index._growth(settings.measure)], in_logs=True),
    )


def _market_basis(own: GroupSamples, group: str, firms: pd.DataFrame, run: Run) -> Basis:
    """The regression's observations are markets, so they and not the firms give its degrees of freedom."""
    register, measure = run.register, run.settings.measure
    rows = register.row_at(register.numbers_of(firms["firm"]), firms["year"].to_numpy(np.int64))
    require_same(register.values(measure)[rows], firms["size"], STUDY)
    sample = Sample(f"{STUDY}, {group}, the markets' firms", register.rows(rows), [measure])
    freedom = firms["market"].nunique() - len(run.settings.market_controls) - 2
    # A control with two values is a dummy, whose coefficient rests on the firms that have the rarer value.
    counts = [firms[name].value_counts() for name in firms if name.startswith(CONTROL)]
    dummy = min((one.min() for one in counts if len(one) == 2), default=np.inf)
    return replace(own.model, part=[sample], rank=Rank.CHECK, freedom=freedom, smallest_dummy=dummy)


def samples(run: Run) -> dict[str, GroupSamples]:
    panel_index, sample = run.register.by_period, run.read("sample")
    sizes = panel_index.values(run.settings.measure)
    rows = panel_index.ends(sizes > 0)[0][panel_index.numbers_of(sample["firm"])] + sample["age"].to_numpy(np.int32) - 1
    require_same(sizes[rows], sample["size"], STUDY)
    groups = cohorts(sample, run.results["dropped"], seed=run.seed, max_firms=None)
    found = {cohort.group: _group_samples(panel_index, cohort, rows, run) for cohort in groups if len(cohort)}
    if run.settings.market_size and "market" in (markets := run.read("markets")):
        for group, firms in split_groups(markets) if len(markets) else ():
            if group in found:
                found[group] = replace(found[group], markets=_market_basis(found[group], group, firms, run))
    return found


def _described(group_samples: GroupSamples, model: str, name: str, age: int) -> list[Sample]:
    if model in ("average_derivative", "three_lags"):
        return (
            group_samples.kernel[age - 1 : age]
            if age
            else [one for one in group_samples.kernel if one.rows.n_firms >= 3 * FEWEST_FIRMS][-1:]
        )
    if name in MOMENTS:
        own = group_samples.alive if model == "data" else group_samples.survivors
        found = [own[age - 1]] if model == "data" else [own[0], own[age - 1]]
        return [*found, replace(own[age - 1], power=_ORDERS[name])] if _ORDERS[name] > 2 else found
    if name in ("exit_rate", "survival"):
        rates = group_samples.rates[age - 1 : age] if name == "exit_rate" else group_samples.rates[: age - 1]
        return [replace(group_samples.alive[age - 1], sums=None), *(sample for own in rates for sample in own)]
    if name == "inflation" or not group_samples.survivors:
        return []
    ends = [group_samples.comparable, group_samples.survivors[0], group_samples.survivors[-1]]
    return [replace(ends[1], sums=None), *filter(None, [group_samples.growth])] if name == "growth_spread" else ends


def _whole(found: dict[str, GroupSamples], row: Row) -> Basis | None:
    return found[row["group"]].model if row["group"] in found else None


def _estimate(found: dict[str, GroupSamples], row: Row) -> Basis | None:
    if not (group_samples := found.get(row["group"])):
        return None
    name, _, suffix = row["term"].partition(".")
    age = int(suffix) if suffix.isdecimal() else 0
    if row["model"] == "market_size":
        return group_samples.model if pd.isna(row["estimate"]) else group_samples.markets
    if row["model"] in DESCRIPTIVE:
        part = _described(group_samples, row["model"], name, age)
        errors = [replace(one, power=2 * _ORDERS[name]) for one in part[-1:] if name in _ORDERS]
        return replace(group_samples.model, part=part, errors=errors, rank=Rank.DESCRIPTION, freedom=np.inf)
    if name not in ("drift", "exit_threshold") or not 0 < age <= len(group_samples.rates):
        return replace(group_samples.model, freedom=np.inf) if row["model"] == "sample" else group_samples.model
    # The coefficient of a dummy for one age rests on the firms of that age, and a threshold on its exits.
    dummy = replace(group_samples.alive[age - 1] if name == "drift" else group_samples.rates[age - 1][1], sums=None)
    return replace(group_samples.model, part=[dummy], smallest_dummy=dummy.rows.n_firms or np.inf)


RELEASE = Release(
    samples=samples,
    tables={
        "estimates": Aggregate(basis=_estimate, count_terms=["births", "firms_used", "kernel_firms"]),
        "profile": Aggregate(basis=_whole),
        "dropped": Aggregate(basis=_whole),
    },
    reference=(
        "Abbring, Jaap H., and Jeffrey R. Campbell. 2003. A Structural Empirical Model of Firm Growth, Learning, and "
        "Survival. Working Paper 9712. Cambridge, MA: National Bureau of Economic Research."
    ),
)
AGGREGATES = tuple(RELEASE.tables)
