"""The forecasts for a panel's young firms, and how such forecasts did on cohorts that were left out."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from firmdyn.core.arrays import BoolArray, FloatArray
from firmdyn.panel.groups import EVERYONE
from firmdyn.studies.fixed_at_birth.method._controls import dummies
from firmdyn.studies.fixed_at_birth.method._firms import Firms, model_name
from firmdyn.studies.fixed_at_birth.method._forecast import Forecaster, _quantiles

FORECASTS = ["group", "measure", "firm", "year", "age", "size", "forecast_age", "expected_size"]
FORECASTS += ["median_size", "size_low", "size_high", "expected_log_size"]
CHECKS = ["group", "measure", "age", "known", "tenth", "n_firms", "forecast", "actual", "coverage", "top_tenth_found"]
CHECKED_AGES = (3, 5)
"""Forecasts are checked from these ages, and from the first full year."""


def _top_tenth(values: FloatArray, weights: FloatArray) -> FloatArray:
    """How much of each firm lies in the top tenth. Firms that tie at its edge, as head counts do, share the rest."""
    levels, place = np.unique(-values, return_inverse=True)
    totals = np.bincount(place, weights)
    return np.clip((weights.sum() / 10 - totals.cumsum() + totals) / totals, 0, 1)[place] if len(levels) else values


def _checks(forecaster: Forecaster) -> Iterator[dict[str, Any]]:
    """A row for all the forecasts from one age, with `tenth` 0, and one for each tenth of them by the forecast."""
    histories, parts = forecaster.histories, []
    for cohort in np.unique(histories.cohort[forecaster.reaches_age]).tolist():
        if found := forecaster.for_cohort(cohort, only_survivors=True):
            actual, weights = histories.sizes[found.firms, forecaster.age], histories._weights_of(found.firms)
            is_covered = (found.quantiles[:, 0] <= actual) & (actual <= found.quantiles[:, -1])
            tops = (_top_tenth(values, weights) for values in (actual, found.expected_log))
            parts.append([weights, found.expected_log, actual, is_covered, *tops])
    if not parts:
        return
    weights, forecast, actual, is_covered, is_top, was_tipped = np.concatenate(parts, axis=1)

    def row(tenth: int, own: BoolArray) -> dict[str, Any]:
        columns = {"forecast": forecast, "actual": actual, "coverage": is_covered}
        means = {name: np.average(values[own], weights=weights[own]) for name, values in columns.items()}
        return {"age": forecaster.age, "known": forecaster.known, "tenth": tenth, "n_firms": own.sum(), **means}

    yield row(0, weights > 0) | {"top_tenth_found": np.average(was_tipped, weights=weights * is_top)}
    tenths = np.searchsorted(_quantiles(forecast, weights, np.arange(1, 10) / 10), forecast) + 1
    yield from (row(tenth, tenths == tenth) for tenth in np.unique(tenths).tolist())


def _for_young_firms(forecaster: Forecaster, cohort: int, names: pd.Index) -> Iterator[pd.DataFrame]:
    if found := forecaster.for_cohort(cohort):
        low, median, high = np.exp(found.quantiles.T)
        columns = {"firm": names[found.firms], "age": forecaster.known, "forecast_age": forecaster.age}
        columns |= {"size": np.exp(forecaster.histories.sizes[found.firms, forecaster.known])}
        columns |= {"expected_size": np.exp(found.log_of_expected), "expected_log_size": found.expected_log}
        yield pd.DataFrame(columns | {"median_size": median, "size_low": low, "size_high": high})


def _one_measure(firms: Firms, measure: str, facts: pd.Series) -> tuple[list[pd.DataFrame], list[dict[str, Any]]]:
    """`facts` are the estimates for all firms, by their terms."""
    lives, age, names = (
        firms.lives(measure, from_birth=True),
        int(facts["headline_age"]),
        pd.Index(firms.column("firm").astype("str")),
    )
    design, last = firms.design(lives), firms.last_year
    blocks = [csr_array((len(names), 0)), *([design.matrix] if design else [])]
    blocks += [] if firms.industry is None else [dummies(firms.industry, lives.ends > 0)[0]]
    matrix = hstack(blocks, format="csr")
    forecasts: list[pd.DataFrame] = []
    checks: list[dict[str, Any]] = []
    for group in firms.groups:
        sample, labels = firms.sample(lives, group), {"group": group, "measure": model_name(measure)}
        histories, own, own_names = sample.plain, matrix[sample.places], names[sample.places]
        reaches_age = (histories.ends > age + facts["part_years"]) & histories.covered[histories.cohort, age]
        for known in range(min(age, last + 1)):
            forecaster = Forecaster(histories, reaches_age, own, known, age)
            young = _for_young_firms(forecaster, last - known, own_names)
            forecasts += [frame.assign(**labels, year=firms.first_year + last) for frame in young]
            if known in (facts["first_full_age"], *CHECKED_AGES):
                checks += [labels | row for row in _checks(forecaster)]
    return forecasts, checks


def forecasts_for(firms: Firms, estimates: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each firm that is under the headline's age in the panel's last year, and the table of checks.

    A firm has its own group's forecast, or that of all firms if its group has too few survivors. A measure whose
    firms are not seen from birth has none.
    """
    forecasts: list[pd.DataFrame] = []
    checks: list[dict[str, Any]] = []
    for measure in firms.measures:
        own = estimates[(estimates["group"] == EVERYONE) & (estimates["model"] == model_name(measure))]
        facts = own.set_index("term")["estimate"]
        if facts.get("from_birth") == 1 and "firms_at_age" in facts:
            found = _one_measure(firms, measure, facts)
            forecasts, checks = forecasts + found[0], checks + found[1]
    table = pd.concat(forecasts, ignore_index=True) if forecasts else pd.DataFrame(columns=FORECASTS)
    table = table.drop_duplicates(["measure", "firm"], keep="last").sort_values(["measure", "firm"], ignore_index=True)
    return table[FORECASTS], pd.DataFrame(checks, columns=CHECKS)


def forecast_tables(panel: pd.DataFrame, estimates: pd.DataFrame, **settings: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `forecasts_for`, from a panel and the settings that `Firms.of` takes."""
    return forecasts_for(Firms.of(panel, **settings), estimates)
