"""Which of the study's results may leave a statistical office, and the firms behind each of their numbers."""

from dataclasses import dataclass, replace

import numpy as np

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
from firmdyn.disclosure.register import Register
from firmdyn.studies.abbring_campbell.exhibits.lookup import DESCRIPTIVE
from firmdyn.studies.abbring_campbell.method.cohort import Cohort, cohorts
from firmdyn.studies.abbring_campbell.method.moments import MOMENTS
from firmdyn.studies.abbring_campbell.model import EXITED, FEWEST_FIRMS, UNKNOWN
from firmdyn.studies.abbring_campbell.settings import STUDY

SHARED_PARAMETERS = 7
"""Beside these, the widest model has a drift and a threshold for each age."""


@dataclass(frozen=True)
class Behind:
    """One group's samples. The lists go by age, from 1."""

    model: Basis
    alive: list[Sample]
    survivors: list[Sample]
    kernel: list[Sample]
    rates: list[list[Sample]]
    """The firms at risk, those that exit and those that stay."""
    comparable: Sample


def _behind(register: Register, born: Cohort, rows: IntArray, run: Run) -> Behind:
    settings, name = run.settings, f"{STUDY}, {born.group}"
    cohort = born.at_most(settings.max_firms, run.seed)
    few = cohort.at_most(settings.derivative_firms, run.seed)
    histories, ages = cohort.histories.cut(settings.horizon + 1), np.arange(cohort.histories.horizon)
    first, lengths = rows[cohort.starts], cohort.histories.lengths
    at = [first + age for age in ages.tolist()]

    def sample(label: str, age: int, chosen: BoolArray, sums: str | None = LOGS) -> Sample:
        measures = [] if sums == FIRM_COUNTS else [settings.measure]
        return Sample(f"{name}, {label} at age {age + 1}", register.rows(at[age], chosen), measures, sums)

    def rates(age: int) -> list[Sample]:
        ends = histories.lengths == age + 1
        at_risk = (histories.lengths > age) & ~(ends & (histories.fates == UNKNOWN))
        exits = ends & (histories.fates == EXITED)
        own = {"firms at risk": at_risk, "exits": exits, "firms that stay": at_risk & ~exits}
        return [sample(label, age, chosen, FIRM_COUNTS) for label, chosen in own.items()]

    every = register.rows((first[:, None] + ages).ravel(), (ages < lengths[:, None]).ravel())
    whole = Sample(name, every, [settings.measure], by_year="month" not in register.frame)
    freedom = lengths.sum() - SHARED_PARAMETERS - 2 * histories.horizon
    survives, is_few = histories.lengths == histories.horizon, np.isin(cohort.starts, few.starts)
    comparable = (cohort.followed >= histories.horizon) & (survives | (histories.fates == EXITED))
    counted = [register.rows(rows[one.starts]) for one in (born, few)]
    return Behind(
        Basis([whole], counted=counted, freedom=freedom),
        [sample("firms", age, lengths > age) for age in range(len(ages))],
        [sample("survivors", age, survives) for age in range(histories.horizon)],
        [sample("the kernel's firms", age, is_few & (lengths > age), None) for age in range(len(ages))],
        [rates(age) for age in range(histories.horizon)],
        sample("firms that could reach the last age", 0, comparable),
    )


def samples(run: Run) -> dict[str, Behind]:
    register, sample = run.register.by_period, run.read("sample")
    sizes = register.values(run.settings.measure)
    rows = register.ends(sizes > 0)[0][register.numbers_of(sample["firm"])] + sample["age"].to_numpy(np.int32) - 1
    require_same(sizes[rows], sample["size"], STUDY)
    groups = cohorts(sample, run.results["dropped"], seed=run.seed, max_firms=None)
    return {cohort.group: _behind(register, cohort, rows, run) for cohort in groups if len(cohort)}


def _described(behind: Behind, model: str, name: str, age: int) -> list[Sample]:
    if model == "average_derivative":
        return (
            behind.kernel[age - 1 : age]
            if age
            else [one for one in behind.kernel if one.rows.n_firms >= 3 * FEWEST_FIRMS][-1:]
        )
    if name in MOMENTS:
        return [behind.alive[age - 1]] if model == "data" else [behind.survivors[0], behind.survivors[age - 1]]
    if name in ("exit_rate", "survival"):
        rates = behind.rates[age - 1 : age] if name == "exit_rate" else behind.rates[: age - 1]
        return [replace(behind.alive[age - 1], sums=None), *(sample for own in rates for sample in own)]
    if name == "inflation" or not behind.survivors:
        return []
    ends = [behind.comparable, behind.survivors[0], behind.survivors[-1]]
    return [replace(ends[1], sums=None)] if name == "growth_spread" else ends


def _whole(found: dict[str, Behind], row: Row) -> Basis | None:
    return found[row["group"]].model if row["group"] in found else None


def _estimate(found: dict[str, Behind], row: Row) -> Basis | None:
    if not (behind := found.get(row["group"])):
        return None
    name, _, suffix = row["term"].partition(".")
    age = int(suffix) if suffix.isdecimal() else 0
    if row["model"] in DESCRIPTIVE:
        part = _described(behind, row["model"], name, age)
        return replace(behind.model, part=part, rank=Rank.DESCRIPTION, freedom=np.inf)
    if name not in ("drift", "exit_threshold") or not 0 < age <= len(behind.rates):
        return replace(behind.model, freedom=np.inf) if row["model"] == "sample" else behind.model
    # The coefficient of a dummy for one age rests on the firms of that age, and a threshold on its exits.
    dummy = replace(behind.alive[age - 1] if name == "drift" else behind.rates[age - 1][1], sums=None)
    return replace(behind.model, part=[dummy], smallest_dummy=dummy.rows.n_firms or np.inf)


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
