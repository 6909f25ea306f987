"""The statistics of each year, and their means over the years."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from firmdyn.core.status import Status, joined
from firmdyn.inference.estimates import OK
from firmdyn.studies.demography.method._families import ENTRIES, LEAVINGS
from firmdyn.studies.demography.method._sums import Statistic, Sums
from firmdyn.studies.demography.model import GROWTH_YEARS, OLDEST_GAZELLE, rate, ratio, reallocation

NO_YEAR = Status.NOT_AVAILABLE.because("the panel lacks this year or the one before")
NO_SIZE = Status.NOT_AVAILABLE.because("the firms do not report the size in both years")
UNCONFIRMED = Status.NOT_CONFIRMED.because("a firm that is absent in the panel's last year may yet return")
AT_LEAST = Status.CENSORED.because("firms of high growth and unknown age may be gazelles too")
INCOMPLETE = Status.CENSORED.because("the panel does not show the cohort's growth up to age 5")
UNDATED = Status.NOT_AVAILABLE.because("the year of birth of these entrants is not known")
SOME_UNDATED = Status.CENSORED.because("over a tenth of the entrants have no year of birth, and may be births too")
NEED_BIRTHS = ("births", "entry_rate", "jobs_of_births", "job_creation", "net_job", "reallocation", "excess_")
"""How the names of the statistics begin that would be too low if births were taken for other entries."""
FIRM_FLOWS = (*ENTRIES, *LEAVINGS, "entry_rate", "exit_rate")
JOB_FLOWS = ("job_creation", "job_destruction", "job_creation_rate", "job_destruction_rate")


def before(year: str, years: int = 1) -> str:
    return str(int(year) - years)


def _status_of_births(sums: Sums, years: Sequence[str]) -> str:
    births, undated = (sum(sums.values.get((name, x, "count"), 0) for x in years) for name in ("births", "undated"))
    return OK if undated <= (births + undated) / 10 else SOME_UNDATED if births else UNDATED


def _as_far_as_dated(found: Iterable[Statistic], status: str) -> Iterator[Statistic]:
    for one in found:
        if status != OK and one.name.startswith(NEED_BIRTHS) and not math.isnan(one.value):
            faults = [status, "" if one.status == OK or status == UNDATED else one.status]
            one = replace(one, value=math.nan if status == UNDATED else one.value, status=joined(faults))
        yield one


def _creation(sums: Sums, years: Sequence[str]) -> float:
    return sums("births", years, "size") + sums("growing", years, "change")


def _destruction(sums: Sums, years: Sequence[str]) -> float:
    return sums("exits", years, "size") - sums("shrinking", years, "change")


def _rate(sums: Sums, flow: float, years: Sequence[str], name: str) -> float:
    return rate(flow, sums("stock", list(map(before, years)), name), sums("stock", years, name))


def _firm_rates(sums: Sums, years: Sequence[str], model: str, place: str, of_exits: str) -> Iterator[Statistic]:
    yield sums.statistic(model, "entry_rate", place, _rate(sums, sums("births", years), years, "count"))
    yield sums.statistic(model, "exit_rate", place, _rate(sums, sums("exits", years), years, "count"), of_exits)


def _job_rates(sums: Sums, years: Sequence[str], model: str, place: str, of_exits: str) -> Iterator[Statistic]:
    yield sums.statistic(model, "job_creation_rate", place, _rate(sums, _creation(sums, years), years, "size"))
    yield sums.statistic(
        model, "job_destruction_rate", place, _rate(sums, _destruction(sums, years), years, "size"), of_exits
    )
    for number, name in enumerate(("net_job_creation_rate", "reallocation_rate", "excess_reallocation_rate")):
        flow = reallocation(_creation(sums, years), _destruction(sums, years))[number]
        yield sums.statistic(model, name, place, _rate(sums, flow, years, "size"), of_exits)


def _flows(sums: Sums, year: str, is_last: bool) -> Iterator[Statistic]:
    row, of_exits = partial(sums.statistic, "by_year"), UNCONFIRMED if is_last else OK
    status = dict.fromkeys(ENTRIES, OK) | dict.fromkeys(LEAVINGS, of_exits)
    if not (sums.covered[year] and sums.covered.get(before(year))):
        for name in (*FIRM_FLOWS, *JOB_FLOWS):
            is_dated = name == "births" and sums.has(name, year)  # The file itself dates these births.
            yield row(name, year, sums(name, year)) if is_dated else row(name, year, math.nan, NO_YEAR)
        return
    yield from (row(name, year, sums(name, year), status[name]) for name in status)
    yield from _firm_rates(sums, [year], "by_year", year, of_exits)
    if not (sums.measured[year] and sums.measured[before(year)]):
        yield from (row(name, year, math.nan, NO_SIZE) for name in JOB_FLOWS)
        return
    yield row("job_creation", year, _creation(sums, [year]))
    yield row("job_destruction", year, _destruction(sums, [year]), of_exits)
    yield from (row(f"jobs_of_{name}", year, sums(name, year, "size"), status[name]) for name in status)
    yield row("jobs_of_growing", year, sums("growing", year, "change"))
    yield row("jobs_of_shrinking", year, 0 - sums("shrinking", year, "change"))
    yield row("jobs_of_size_missing", year, sums("size_missing", year, "change"))
    yield from _job_rates(sums, [year], "by_year", year, of_exits)


def _fast_growth(sums: Sums, years: Sequence[str], model: str, place: str) -> Iterator[Statistic]:
    dated = [year for year in years if not sums.has("may_be_gazelles", year)]
    for name, own in {"high_growth": years, "gazelles": dated or years}.items():
        row = partial(sums.statistic, model, status=AT_LEAST if name == "gazelles" and not dated else OK)
        if model == "by_year":
            yield row(name, place, sums(name, own))
        yield row(f"{name}_share", place, ratio(sums(name, own), sums("large_enough", own)))
        yield row(f"{name}_job_share", place, ratio(sums(name, own, "change"), sums("gaining", own, "change")))


def _growth_years(sums: Sums) -> list[str]:
    seen = [year for year, has in sums.measured.items() if has and sums.measured.get(before(year, GROWTH_YEARS))]
    return seen if "high_growth" in sums.cells else []


def by_year(sums: Sums) -> Iterator[Statistic]:
    years, growth_years = list(sums.covered), _growth_years(sums)
    for year in years:
        row = partial(sums.statistic, "by_year")
        yield row("firms", year, sums("stock", year)) if sums.covered[year] else row("firms", year, math.nan, NO_YEAR)
        if sums.measured[year]:
            yield row("jobs", year, sums("stock", year, "size"))
        yield from _as_far_as_dated(_flows(sums, year, year == years[-1]), _status_of_births(sums, [year]))
        if year in growth_years:
            yield from _fast_growth(sums, [year], "by_year", year)
        elif "high_growth" in sums.cells:
            yield from (row(name, year, math.nan, NO_SIZE) for name in ("high_growth", "gazelles"))


def over_the_years(sums: Sums) -> Iterator[Statistic]:
    """The rates of all years together. The last year, whose exits are unconfirmed, counts only if it is alone."""
    for has, rates in ((sums.covered, _firm_rates), (sums.measured, _job_rates)):
        years = [year for year in has if has[year] and has.get(before(year))]
        years = [year for year in years if _status_of_births(sums, [year]) != UNDATED] or years
        if confirmed := [year for year in years if year != list(has)[-1]] or years:
            found = rates(sums, confirmed, "summary", "", UNCONFIRMED if list(has)[-1] in confirmed else OK)
            yield from _as_far_as_dated(found, _status_of_births(sums, confirmed))
    if years := _growth_years(sums):
        yield from _fast_growth(sums, years, "summary", "")


def gazelles_by_cohort(sums: Sums) -> Iterator[Statistic]:
    """Which of each cohort's firms became gazelles or ever grew fast, and how large they were born."""
    cohorts = [year for year in sums.cells.get("newborn", ()) if sums.has("newborn", year)]
    complete = [x for x in cohorts if all(sums.measured.get(before(x, -age)) for age in (1, 2, 4, OLDEST_GAZELLE))]
    places = {("by_cohort", cohort): [cohort] for cohort in cohorts} | ({("summary", ""): complete} if complete else {})
    for (model, place), own in places.items():
        row = partial(sums.statistic, model)
        yield row("size_at_birth", place, ratio(sums("newborn", own, "size"), sums("newborn", own)))
        if own[0] not in complete:
            yield row("gazelles_among_births", place, math.nan, INCOMPLETE)
            continue
        for kind in ("gazelles", "high_growth"):
            born, at_five = f"newborn.{kind}", f"five_years_old.{kind}"
            yield row(f"{kind}_among_births", place, ratio(sums(born, own), sums("newborn", own)))
            yield row(f"{kind}_size_at_birth", place, ratio(sums(born, own, "size"), sums(born, own)))
            yield row(
                f"{kind}_jobs_at_five", place, ratio(sums(at_five, own, "size"), sums("five_years_old", own, "size"))
            )
