"""What the data say without the model: Tables 1 to 3, and the split of growth (sections 2.2 and 2.3)."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.status import Status
from firmdyn.inference.bootstrap import Statistic, bootstrap, draws_frame, with_bootstrap
from firmdyn.inference.estimates import Estimate, estimates_frame
from firmdyn.studies.abbring_campbell.method._markets import MODEL, market_rows
from firmdyn.studies.abbring_campbell.method.cohort import Cohort, cohorts
from firmdyn.studies.abbring_campbell.method.derivative import average_derivative
from firmdyn.studies.abbring_campbell.method.estimate_rows import Reported, Reporter, rows_frame
from firmdyn.studies.abbring_campbell.method.histories import Histories
from firmdyn.studies.abbring_campbell.method.moments import (
    GrowthSpread,
    Powers,
    by_age,
    split_growth,
    survival_statistics,
)
from firmdyn.studies.abbring_campbell.model import EXITED, FEWEST_FIRMS
from firmdyn.studies.abbring_campbell.settings import STUDY

CENSORED = Status.CENSORED.because("the panel does not show what followed this age")
_LAGS = {"average_derivative": ("previous",), "three_lags": ("previous", "second_lag", "third_lag")}


def _given_away(histories: Histories, model: str, name: str, age: int) -> float:
    """For disclosure control: the smallest number of firms about which a statistic would reveal something.

    An exit rate reveals the firms that exit. A row of Table 2, subtracted from Table 1, reveals the sales of the firms
    that do not reach the last age. The result is NaN if no such firms exist.
    """
    counts: FloatArray = np.empty(0)
    if name in ("exit_rate", "survival"):
        counts = histories.exits()[age - 1 : age] if name == "exit_rate" else histories.exits()[: age - 1]
    elif model == "survivors":
        counts = histories.alive()[age - 1 : age] - histories.alive()[-1]
    return float(counts[counts > 0].min()) if counts.any() else np.nan


def _statistic(cohort: Cohort, histories: Histories) -> Statistic:
    """Build the function that computes Tables 1 and 2 from the number of times that each firm is in a sample."""
    powers, survivors = Powers(histories.sales), histories.lengths == histories.horizon
    spread = GrowthSpread(histories.sales)
    # Firms born too late to reach the last age would put differences between cohorts into the split of growth.
    comparable = (cohort.followed >= histories.horizon) & (survivors | (histories.fates == EXITED))

    def statistic(counts: IntArray) -> dict[tuple[str, str], float]:
        everyone = by_age({**powers.moments(counts), **survival_statistics(histories, counts)})
        selected = powers.moments(counts * survivors)
        with np.errstate(all="ignore"):
            first = (counts * comparable) @ histories.sales[:, 0] / (counts @ comparable)
        split = split_growth(float(first), float(selected["mean"][0]), float(selected["mean"][-1]))
        models = {"data": everyone | split | {"growth_spread": spread(counts)}, "survivors": by_age(selected)}
        return {(model, term): value for model, terms in models.items() for term, value in terms.items()}

    return statistic


def _table_draws(cohort: Cohort, histories: Histories, draws: range, seed: int) -> pd.DataFrame:
    statistic = _statistic(cohort, histories)
    return bootstrap(statistic, len(cohort), draws=draws, seed=seed, study=STUDY, group=cohort.group)


def _statistics(cohort: Cohort, histories: Histories) -> list[Reported]:
    rows, survivors = [], histories.lengths == histories.horizon
    for (model, term), value in _statistic(cohort, histories)(np.ones(len(cohort), dtype=np.int64)).items():
        name, _, age = term.partition(".")
        basis = cohort.basis(int(age) if age else None, None if model == "data" and age else survivors)
        reporter = Reporter(cohort.group, model, basis)
        if np.isnan(value):
            why = CENSORED if name in ("exit_rate", "survival") else Status.UNDEFINED.because("sales do not vary")
            reporter = replace(reporter, status=why)
        row = replace(reporter.of(term, value), n_behind=_given_away(histories, model, name, int(age or 0)))
        if name == "exit_rate" and value in (0, 1):
            # Every resample would give the same rate, so the interval is Clopper and Pearson's.
            edge = 0.025 ** (1 / histories.at_risk()[int(age) - 1])
            row = replace(row, ci_low=edge * value, ci_high=1.0 if value else 1 - edge)
        rows.append(row)
    return rows


def _derivatives(cohort: Cohort, horizon: int, bandwidth: float, model: str) -> list[Reported]:
    """Table 3 with the model's lags, and the mean and trend over the ages of the derivative in first sales."""
    lags = _LAGS[model]
    rows: list[Reported] = []
    histories = cohort.histories.cut(horizon)
    ages = []
    slopes = []
    influences = []
    for age in range(len(lags) + 2, histories.horizon + 1):
        alive, reporter = histories.lengths >= age, Reporter(cohort.group, model, cohort.basis(age))
        terms, sales = [f"{name}.{age}" for name in (*lags, "first")], histories.sales[alive]
        try:
            if len(sales) < 3 * FEWEST_FIRMS:
                raise EstimationError(Status.TOO_FEW_FIRMS.because(f"a kernel estimate needs {3 * FEWEST_FIRMS}"))
            found = average_derivative(
                sales[:, age - 1], sales[:, [*range(age - 2, age - 2 - len(lags), -1), 0]], bandwidth
            )
        except EstimationError as error:
            rows += map(replace(reporter, status=str(error)).of, terms)
            continue
        rows += map(reporter.of, terms, found.slopes, np.linalg.norm(found.influence, axis=0))
        ages.append(age)
        slopes.append(found.slopes[-1])
        influences.append(np.zeros(len(alive)))
        influences[-1][alive] = found.influence[:, -1]
    if model == "three_lags" and not rows:
        short = Status.TOO_SHORT.because("three lags beside first sales need firms that are followed to age 5")
        rows += map(Reporter(cohort.group, model, cohort.basis(), short).of, (f"{x}.5" for x in (*lags, "first")))
    if len(ages) > 1:
        reporter = Reporter(cohort.group, model, cohort.basis(ages[-1]))
        centred = np.array(ages) - np.mean(ages)
        summaries = {"first_mean": np.full(len(ages), 1 / len(ages)), "first_trend": centred / (centred @ centred)}
        for term, weights in summaries.items():
            row = reporter.of(term, float(weights @ slopes), float(np.linalg.norm(weights @ np.array(influences))))
            rows += [row, reporter.p_value(row)]
    return rows


def describe_cohort(
    cohort: Cohort,
    *,
    seed: int,
    horizon: int,
    min_firms: int,
    table_draws: int,
    derivative_firms: int | None,
    bandwidth: float,
    drawn: pd.DataFrame | None = None,
    markets: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The models `sample`, `data`, `survivors`, `average_derivative`, `three_lags` and `market_size`.

    Ages go up to one past the horizon. `drawn` has the draws of Tables 1 and 2, if `table_bootstrap` has made them, and
    `markets` has the firms of the test on market size.
    """
    few, draws = cohort.at_most(derivative_firms, seed), draws_frame([])
    facts = {"births": cohort.births, "firms_used": len(cohort), "kernel_firms": len(few)}
    facts["periods_in_year"] = cohort.periods_in_year
    rows = list(map(Reporter(cohort.group, "sample", cohort.basis()).of, facts, facts.values()))
    try:
        with isolated():
            histories = cohort.up_to(horizon + 1, min_firms, ages=2)
            derivatives = [row for model in _LAGS for row in _derivatives(few, horizon + 1, bandwidth, model)]
            rows = rows + _statistics(cohort, histories) + derivatives
            if drawn is None or drawn.empty:
                drawn = _table_draws(cohort, histories, range(table_draws), seed)
            draws = drawn[drawn["group"] == cohort.group]
    except EstimationError as error:
        rows.append(Reporter(cohort.group, "data", cohort.basis(), str(error)).of("growth"))
    return with_bootstrap(rows_frame(rows + market_rows(markets, cohort.group, cohort.basis())), draws)


def table_bootstrap(
    sample: pd.DataFrame,
    ledger: pd.DataFrame,
    draws: range,
    *,
    seed: int,
    max_firms: int | None,
    horizon: int,
    min_firms: int,
) -> pd.DataFrame:
    """Run the bootstrap replications numbered in `draws` for Tables 1 and 2, in every group that has those tables."""
    drawn = [draws_frame([])]
    for cohort in cohorts(sample, ledger, seed=seed, max_firms=max_firms):
        with suppress(EstimationError):
            drawn.append(_table_draws(cohort, cohort.up_to(horizon + 1, min_firms, ages=2), draws, seed))
    return pd.concat(drawn, ignore_index=True)


def describe_groups(
    sample: pd.DataFrame, ledger: pd.DataFrame, *, seed: int, max_firms: int | None, **settings: Any
) -> pd.DataFrame:
    """`describe_cohort` for every group."""
    groups = cohorts(sample, ledger, seed=seed, max_firms=max_firms)
    described = pd.concat([describe_cohort(cohort, seed=seed, **settings) for cohort in groups], ignore_index=True)
    if "inflation" not in ledger:
        return described
    of_cohorts = described[described["model"] != MODEL]
    rate, firms = ledger["inflation"].iloc[0], of_cohorts.groupby("group", sort=False)["n_firms"].max()
    rows = [Estimate(str(group), "data", "inflation", rate, n_firms=count) for group, count in firms.items()]
    return pd.concat([described, estimates_frame(rows)], ignore_index=True)
