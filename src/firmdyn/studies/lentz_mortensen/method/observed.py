"""All that the study takes from a panel: the moments, their resamples, Table 1 and the curves."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.core.progress import progress
from firmdyn.core.status import Status
from firmdyn.core.storage import Origin, Sourced
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.inference.bootstrap import firm_counts
from firmdyn.inference.estimates import OK, Estimate, estimates_frame, normal_interval
from firmdyn.studies.lentz_mortensen.method._griliches_regev import GRILICHES_REGEV, griliches_regev
from firmdyn.studies.lentz_mortensen.method.curves import COLUMNS, data_curves, variables
from firmdyn.studies.lentz_mortensen.method.moments import COMPONENTS, MOMENTS, STATISTICS, productivity_growth
from firmdyn.studies.lentz_mortensen.method.targets import FACTS, Target
from firmdyn.studies.lentz_mortensen.sample import FAULTS, Cohort, Sample, no_ledger
from firmdyn.studies.lentz_mortensen.settings import STUDY

FEWEST_SURVIVORS = 20
_OF_SURVIVORS = (".last", "survivor_growth", "divisia_growth")
TABLE_1 = {
    f"cor.{productivity}.{size}": (productivity, size)
    for productivity in ("raw_productivity", "productivity")
    for size in ("workers", "employment", "value_added")
}


@dataclass(frozen=True)
class Observed:
    """The data's side of the study. From a file of moments, or from the paper, there are only the first two."""

    moments: pd.DataFrame
    description: pd.DataFrame
    """Rows of the table of estimates, of the model `data`."""
    resamples: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["group", "draw", *MOMENTS]))
    data_curves: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))


def describe(target: Target, others: dict[str, float] | None = None) -> pd.DataFrame:
    """The target as rows of the table of estimates."""
    facts = dict(zip(FACTS, (target.firms, target.years, target.wage), strict=True))
    facts |= {"has_covariance": float(target.covariance is not None), "from_firms": float(others is not None)}
    facts |= others or {}
    absent = target.status if target.status != OK else Status.NOT_GIVEN.because("the moments do not include it")
    rows = [
        Estimate(target.group, "data", term, value, error, *normal_interval(value, error), target.firms)
        for term, value, error in [
            *((name, value, np.nan) for name, value in facts.items()),
            *zip(STATISTICS, target.values, target.std_errors, strict=True),
        ]
    ]
    rows = [row if np.isfinite(row.estimate) else replace(row, estimate=np.nan, status=absent) for row in rows]
    return estimates_frame(rows).assign(top_two_share=np.nan)


def _too_little(group: str, sample: Sample, min_firms: int) -> str | None:
    cohort = sample.cohorts[group]
    survivors = int((cohort.value_added[-1] > 0).sum())
    if sample.missing_years:
        missing = " and ".join(map(str, sample.missing_years))
        return Status.TOO_FEW_YEARS.because(
            f"the moments need the first two years and the last two, and the panel lacks {missing}"
        )
    if cohort.firms < min_firms:
        return Status.TOO_FEW_FIRMS.because(f"the group has fewer than min_firms, {min_firms}")
    if sample.newborn[group] > cohort.firms / 2:
        return Status.DOES_NOT_APPLY.because(
            "most of the first year's firms are newborn, and the method needs firms of all ages"
        )
    if survivors < FEWEST_SURVIVORS:
        return Status.TOO_FEW_SURVIVORS.because(
            f"fewer than {FEWEST_SURVIVORS} firms reach the last year. Lower `years`"
        )
    return None


def resample(cohort: Cohort, *, draws: int, seed: int, group: str) -> FloatArray:
    """The statistics of each resample of whole firms. The mean wage is computed again in each."""
    firms, rows = np.arange(cohort.firms), []
    # The same memory serves every draw: on a census, getting more costs as much as filling it.
    drawn = type(cohort)(*np.empty((3, *cohort.value_added.shape)))
    for draw in progress(range(draws), f"resamples of the moments for {group}"):
        counts = firm_counts(cohort.firms, seed=seed, study=STUDY, group=group, draw=draw)
        chosen = np.repeat(firms, counts)
        for name, values in vars(cohort).items():
            values.take(chosen, axis=1, out=getattr(drawn, name), mode="clip")
        rows.append(drawn.statistics())
    return np.array(rows)


def _target(group: str, cohort: Cohort, years: int, draws: FloatArray) -> Target:
    values, usable = cohort.statistics(), draws[np.isfinite(draws).all(axis=1)]
    target = Target(group, cohort.firms, years, cohort.wage[0], values, np.full(len(values), np.nan))
    if not np.isfinite(values).all() or len(usable) < len(draws) / 2:
        return replace(
            target, status=Status.NO_MOMENTS.because("a measure does not vary, or mean productivity does not change")
        )
    status = (
        OK
        if values[0] < cohort.firms
        else Status.NO_EXIT.because("no firm leaves, so the destruction rate is not identified")
    )
    covariance = np.cov(usable[:, : len(MOMENTS)], rowvar=False)
    return replace(target, std_errors=usable.std(axis=0, ddof=1), covariance=covariance, status=status)


def _with_basis(frame: pd.DataFrame, term: str, cohort: Cohort, faulty: int) -> pd.DataFrame:
    """Each row with the firms behind it, `n_behind`: all, the survivors, those who left, or the one at a median."""

    def basis(firms: BoolArray, date: int) -> tuple[int, float]:
        return int(firms.sum()), max(top_two_share(size[date, firms]) for size in vars(cohort).values())

    seen = cohort.value_added > 0
    everyone, second, last, gone = basis(seen[0], 0), basis(seen[1], 1), basis(seen[3], 3), basis(~seen[3], 0)
    # The shares of the decomposition sum to one, so any three give away the fourth.
    both = min(last[0], gone[0] or last[0]), max(last[1], gone[1])
    own = dict.fromkeys(["survivors", "within", "between", "cross", "exit", *GRILICHES_REGEV], both)
    own |= dict.fromkeys(["cor_productivity_next.first", "cor_productivity_change.first"], second)
    own |= {name: last for name in (*STATISTICS, "survivor_growth", "divisia_growth") if name.endswith(_OF_SURVIVORS)}
    own |= {name: (1, 1.0) for name in STATISTICS if name.startswith("median_")} | {"faulty_share": (faulty, 0.0)}
    firms, shares = zip(*(own.get(name, everyone) for name in frame[term]), strict=True)
    return frame.assign(n_firms=cohort.firms, n_behind=firms, top_two_share=shares)


def observe(sample: Sample, *, resamples: int, seed: int, min_firms: int = 200) -> Observed:
    moments, descriptions, drawn_moments, curves = [], [], [], []
    for group, cohort in sample.cohorts.items():
        ledger = sample.ledger[sample.ledger["group"] == group]
        faulty = int(ledger.loc[ledger["rule"].isin(FAULTS), "firms_dropped"].sum())
        others = {"first_year": sample.first_year, "faulty_share": faulty / max(faulty + cohort.firms, 1)}
        others |= {"inflation": sample.inflation} if sample.inflation else {}
        if status := _too_little(group, sample, min_firms):
            nothing = np.full(len(STATISTICS), np.nan)
            target = Target(group, cohort.firms, sample.years, np.nan, nothing, nothing, status=status)
        else:
            drawn = resample(cohort, draws=resamples, seed=seed, group=group)
            target = _target(group, cohort, sample.years, drawn)
            frame = pd.DataFrame(drawn[:, : len(MOMENTS)], columns=MOMENTS)
            drawn_moments.append(frame.assign(group=group, draw=np.arange(resamples)))

            firms = variables(
                cohort.value_added, cohort.adjusted_bill, target.wage, cohort.employment[0], cohort.wage[1]
            )
            curves.append(data_curves(group, firms))
            firms["workers"] = cohort.employment[0]
            with np.errstate(divide="ignore", invalid="ignore"):
                others |= {term: np.corrcoef(firms[a], firms[b])[0, 1] for term, (a, b) in TABLE_1.items()}
            growth = productivity_growth(cohort.value_added, cohort.adjusted_bill, cohort.wage, sample.years - 1)
            others |= {name: growth[COMPONENTS.index(name)] for name in ("survivor_growth", "divisia_growth")}
            shares = griliches_regev(cohort.value_added, cohort.adjusted_bill, cohort.wage)
            others |= dict(zip(GRILICHES_REGEV[:-1], shares, strict=False))  # the sample has no entrants
            others |= {"resamples": resamples, "failed_resamples": (~np.isfinite(drawn).all(axis=1)).sum()}
        moments.append(_with_basis(target.frame(), "moment", cohort, faulty))
        descriptions.append(_with_basis(describe(target, others), "term", cohort, faulty))
    parts = [pd.concat(part, ignore_index=True) for part in (moments, descriptions, drawn_moments, curves) if part]
    return Observed(*parts)


def from_targets(targets: list[Target]) -> Observed:
    """For moments that came without their firms."""
    moments = [target.frame().assign(n_firms=target.firms, top_two_share=np.nan) for target in targets]
    return Observed(pd.concat(moments, ignore_index=True), pd.concat(map(describe, targets), ignore_index=True))


def tables_of(targets: list[Target], origin: Origin) -> dict[str, Sourced]:
    """The tables of `Observed` and an empty ledger, for moments that came without their firms."""
    tables = {**vars(from_targets(targets)), "ledger": no_ledger()}
    return {name: Sourced(frame, origin) for name, frame in tables.items()}
