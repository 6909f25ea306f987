"""How a measure's histories are treated. That is decided once, on all firms, and holds for every group."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from firmdyn.core.columns import SIZES
from firmdyn.core.errors import EstimationError
from firmdyn.studies.fixed_at_birth.method import detect
from firmdyn.studies.fixed_at_birth.method._samples import Choice, Sample
from firmdyn.studies.fixed_at_birth.method._shock_sizes import shock_slope, shocks_vary_with_size
from firmdyn.studies.fixed_at_birth.method.lives import _Paths
from firmdyn.studies.fixed_at_birth.method.moments import MAIN, Facts
from firmdyn.studies.fixed_at_birth.method.unrestricted import unrestricted_covariance

ALWAYS_STOCKS = ("capital", "opening_capital")


def _decided(setting: Choice, is_detected: bool) -> bool:
    return is_detected if setting == "detect" else bool(setting)


def _birth_noise(sample: Sample) -> tuple[float, float]:
    """From the first ages alone, and without last years, whose noise would hide that of first years."""
    young = sample.without_last_years()
    scatter = young.scatter()
    ages = scatter.seen_ages()[:4]
    return detect.birth_noise(young.unrestricted(scatter.up_to(ages[-1] + 1))) if len(ages) == 4 else (np.nan, np.nan)


def _with_part_years(facts: Facts, sample: Sample, measure: str) -> Facts:
    if measure in (*ALWAYS_STOCKS, *sample.rules.stocks):
        return replace(facts, is_stock=1)
    if not facts.from_birth:
        return replace(facts, part_years=_decided(sample.rules.part_years, False))
    signs = _birth_noise(sample), detect._first_growth_skew(sample.plain), detect._last_year_fall(sample.plain)
    noise, skew, fall = (value for value, _ in signs)
    part_years = _decided(sample.rules.part_years, detect._has_part_years(*signs))
    return replace(facts, part_years=part_years, birth_noise=noise, first_growth_skew=skew, last_year_fall=fall)


def _with_shock_sizes(facts: Facts, whole: Sample) -> Facts:
    sample, slope, error = main_sample(whole, facts), np.nan, np.nan
    if (scatter := sample.scatter()).ages > 2:
        with suppress(EstimationError):  # The sample's moments will meet the same fault, and report it.
            slope, error = shock_slope(sample.in_cells()[0], unrestricted_covariance(scatter))
    is_corrected = _decided(sample.rules.shocks_by_size, shocks_vary_with_size(slope, error))
    return replace(facts, shock_slope=slope, survival_weights=is_corrected)


def treatment_of(everyone: Sample, lives: _Paths, measure: str, first_year: int, *, from_birth: bool) -> Facts:
    """The facts that all groups share."""
    cohort, last = everyone.plain.cohort, np.flatnonzero(lives.covered)[-1]
    # Both halves of the cohorts are to reach the age of the headline.
    old_enough = cohort[cohort + everyone.rules.age + 1 <= last]
    middle = np.median(old_enough if len(np.unique(old_enough)) > 1 else cohort)
    facts = Facts(
        from_birth=from_birth,
        late_start=lives.late_start,
        industry_effects=everyone.industry is not None,
        is_weighted=1 if everyone.rules.weights else np.nan,
        bridged_years=int(np.count_nonzero(~lives.covered[cohort.min() : last])),
        first_late_cohort=first_year + max(np.ceil(middle), cohort.min() + 1),
        last_year=first_year + last,
    )
    return _with_shock_sizes(_with_part_years(facts, everyone, measure), everyone)


def group_facts(treatment: Facts, sample: Sample, measure: str, first_year: int, *, is_band: bool) -> Facts:
    """The treatment, with what describes this group alone."""
    cohort, floor = sample.plain.cohort, detect.size_floor(sample.plain, in_workers=measure == "employment")
    old_enough = cohort[first_year + cohort + sample.rules.age + treatment.part_years <= treatment.last_year]
    return replace(
        treatment,
        # A file selects its firms by a standard size. Another measure, such as a ratio, may well have a floor.
        threshold=_decided(sample.rules.threshold, floor.found and measure in SIZES),
        lower_tail=floor.lower_tail,
        pooled_share=sample.in_cells()[1] / len(cohort),
        first_cohort=first_year + cohort.min(),
        band_year=round(first_year + (old_enough if len(old_enough) else cohort).mean(), 1) if is_band else np.nan,
    )


def main_sample(whole: Sample, facts: Facts) -> Sample:
    return whole.without_last_years() if facts.part_years else whole


def samples_of(whole: Sample, facts: Facts, first_year: int) -> Iterator[tuple[str, Sample]]:
    """The main sample, and that of each check which only leaves out years, firms or industry effects."""
    main = main_sample(whole, facts)
    yield MAIN, main
    yield ("with_last_years", whole) if facts.part_years else ("without_last_years", whole.without_last_years())
    yield "without_last_two_years", whole.without_last_years(2)
    yield "without_last_three_years", whole.without_last_years(3)
    if main.industry is not None:
        yield "no_industry_effects", replace(main, industry=None)
    is_late = first_year + main.plain.cohort >= facts.first_late_cohort
    if is_late.any() and not is_late.all() and np.isnan(facts.band_year):
        yield "early_cohorts", main.only(~is_late)
        yield "late_cohorts", main.only(is_late)
