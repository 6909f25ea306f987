"""The statistics by age, by cohort and by size class, over all years together."""

import math
from collections.abc import Iterator
from functools import partial

from firmdyn.core.status import Status
from firmdyn.panel.groups import EVERYONE
from firmdyn.studies.demography.method._families import DIMENSIONS, EXIT, HORIZONS, UNMEASURED
from firmdyn.studies.demography.method._sums import Statistic, Sums
from firmdyn.studies.demography.model import ratio

QUANTILES = ("size_p10", "median_size", "size_p90")
UNSEEN_AGE = Status.NOT_AVAILABLE.because("no firm's fate is seen at this age or at an earlier one")


def _sizes(sums: Sums, dimension: str, cell: str | None, model: str) -> Iterator[Statistic]:
    row, sizes, logs = partial(sums.statistic, model), f"{dimension}.sizes", f"{dimension}.logs"
    yield row("mean_size", cell or "", ratio(sums(sizes, cell, "size"), sums(sizes, cell)))
    mean, mean_square = (ratio(sums(logs, cell, name), sums(logs, cell)) for name in ("log", "log_squared"))
    yield row("sd_log_size", cell or "", math.sqrt(max(mean_square - mean**2, 0)) if mean == mean else math.nan)
    for name in QUANTILES:
        sums(sizes, cell)  # A quantile is the size of one of these firms.
        key = (f"{dimension}.quantiles", cell, name) if cell else ("all.quantiles", EVERYONE, name)
        yield row(name, cell or "", sums.values.get(key, math.nan))


def by_class(sums: Sums) -> Iterator[Statistic]:
    yield sums.statistic("summary", "firms", "", sums("firms", EVERYONE))
    yield from _sizes(sums, "age", None, "summary")
    for dimension in DIMENSIONS:
        model, family = f"by_{dimension}", partial("{}.{}".format, dimension)
        for cell in (cell for cell in sums.cells[family("firms")] if sums.has(family("firms"), cell)):
            row = partial(sums.statistic, model)
            yield from _sizes(sums, dimension, cell, model)
            yield row("exit_rate", cell, ratio(sums(family("exits"), cell), sums(family("at_risk"), cell)))
            yield row("growth", cell, ratio(sums(family("growth"), cell, "growth"), sums(family("growth"), cell)))
            shares = {"firm_share": ("firms", "count"), "job_share": ("sizes", "size")}
            for name, (own, summed) in (shares | {"job_creation_share": ("creation", "change")}).items():
                yield row(name, cell, ratio(sums(family(own), cell, summed), sums(family(own), None, summed)))


def _curve(sums: Sums, stratum: str, name: str, model: str) -> Iterator[Statistic]:
    """Kaplan and Meier's estimator, with Greenwood's standard error. Under weights that uses Kish's number of firms."""
    at_risk, exits = f"survival.{stratum}.at_risk", f"survival.{stratum}.exits"
    steps = [cell for cell in sums.cells[at_risk] if cell.rpartition(".")[0] == name]
    seen = [age for age, cell in enumerate(steps) if sums.has(at_risk, cell)]
    prefix, surviving, variance = "" if stratum == "all" else f"{name}.", 1.0, 0.0
    if seen and stratum == "all":
        yield sums.statistic(model, "survival", "0", surviving)
    for age, cell in enumerate(steps[: max(seen, default=-1) + 1], start=1):
        firms = sums(at_risk, cell)
        chance = ratio(sums(exits, cell), firms)
        surviving *= 1 - chance
        variance += ratio(chance * sums.values.get((at_risk, cell, "weight"), 0), (1 - chance) * firms**2)
        status = UNSEEN_AGE if math.isnan(surviving) else Status.OK.value
        yield sums.statistic(model, "survival", f"{prefix}{age}", surviving, status, surviving * math.sqrt(variance))


def survival(sums: Sums) -> Iterator[Statistic]:
    """For all firms of known age, for each cohort, and for each class of size at birth."""
    yield from _curve(sums, "all", EVERYONE, "by_age")
    for stratum in DIMENSIONS[1:]:
        for name in sums.cells[f"{stratum}.firms"]:
            yield from _curve(sums, stratum, name, f"by_{stratum}")


def transitions(sums: Sums) -> Iterator[Statistic]:
    for years in HORIZONS:
        family = f"transitions.{years}"
        for start in sums.cells["size_class.firms"]:
            cells = {end: f"{start}.{end}" for end in (*sums.cells["size_class.firms"], EXIT, UNMEASURED)}
            for end, cell in cells.items() if any(sums.has(family, cell) for cell in cells.values()) else ():
                share = ratio(sums(family, cell), sums(family, list(cells.values())))
                yield sums.statistic(f"transitions_{years}", "share", f"{start} -> {end}", share)
