"""From one group's histories to its moments: those of the main sample, and those of each check."""

import itertools
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.studies.fixed_at_birth.method._foreseen import out_of_sample
from firmdyn.studies.fixed_at_birth.method._samples import Sample
from firmdyn.studies.fixed_at_birth.method._shock_sizes import with_shock_factors
from firmdyn.studies.fixed_at_birth.method._treatment import main_sample, samples_of
from firmdyn.studies.fixed_at_birth.method.histories import Histories
from firmdyn.studies.fixed_at_birth.method.last_years import with_imputed_last_years
from firmdyn.studies.fixed_at_birth.method.moments import IMPUTED, MAIN, PREDICTIONS, Moments


def _with_controls(whole: Sample, about: Moments) -> tuple[Sample, Moments]:
    """The sample with the characteristics' effects, which its main sample gives, and the moments with their part."""
    if whole.design is None:
        return whole, about
    if (effects := main_sample(whole, about.facts)._estimate_effects()) is None:
        raise EstimationError(Status.TOO_FEW_FIRMS.because("the controls leave too few degrees of freedom"))
    counts = {}
    for control in whole.design.controls:
        flags = {"missing": control.is_missing, "pooled": control.is_pooled, "varies": control.varies}
        counts["control_categories", control.name] = float(control.categories)
        counts |= {(f"control_{kind}", control.name): float(flag[whole.places].sum()) for kind, flag in flags.items()}
    return replace(whole, effects=effects), replace(about, observed=effects.observed, control_counts=counts)


def _described(histories: Histories, ages: int) -> dict[str, float]:
    """The sizes of the firm-years that the fit uses."""
    sums = np.zeros((ages, 4))
    for pattern in histories._in_order:
        for end, rows in pattern.by_end():
            firms, seen = pattern.firms[rows], np.flatnonzero(pattern.seen[: min(end, ages)])
            logs, weights = histories.sizes.take(firms, axis=0)[:, seen], histories._weights_of(firms)
            sums[seen, 0] += weights.sum()
            sums[seen, 1:] += np.transpose([weights @ values for values in (np.exp(logs), logs, logs**2)])
    _, size, log, square = sums.sum(axis=0) / sums[:, 0].sum()
    return {
        "mean_size": size,
        "sd_log_size": np.sqrt(max(square - log**2, 0)),
        "mean_first_size": sums[0, 1] / sums[0, 0],
    }


def measured(whole: Sample, with_zeros: Sample | None, about: Moments, first_year: int) -> Moments:
    """`about` with the moments of the main sample and of each check."""
    whole, about = _with_controls(whole, about)
    facts, scatters, dominance = about.facts, {}, {}
    variance = about.score_variance
    factors: FloatArray = np.ones(0)
    zeros = [("with_zero_years", main_sample(replace(with_zeros, effects=whole.effects), facts))] if with_zeros else []
    for name, sample in itertools.chain(samples_of(whole, facts, first_year), zeros):
        plain = scatter = sample.scatter()
        if name == MAIN and scatter.ages < 2:
            raise EstimationError(
                Status.TOO_FEW_FIRMS.because(
                    f"it needs over {whole.rules.min_firms} whose sizes differ within their cohort and "
                    "industry, and change from their first year to the next"
                )
            )
        if not scatter.ages:
            continue
        own_factors = factors
        if facts.survival_weights:
            # A check whose own covariances do not settle borrows the factors of the main sample.
            with suppress(EstimationError) if name != MAIN else nullcontext():
                own_factors = sample._shock_factors(plain)
            scatter = with_shock_factors(plain, own_factors)
        scatters[name], dominance[name] = scatter, sample.dominance(scatter.ages)
        if name == MAIN:
            factors, about = own_factors, replace(about, facts=replace(facts, **_described(sample.plain, scatter.ages)))
            variance = sample.unrestricted(scatter, is_weighted=bool(facts.survival_weights)).score_variance
            if facts.survival_weights:
                scatters["no_survival_weights"], dominance["no_survival_weights"] = plain, dominance[MAIN]
    if facts.part_years:
        imputed = with_shock_factors(with_imputed_last_years(whole._net, scatters[MAIN].ages), factors)
        scatters[IMPUTED] = whole._usable(imputed)
        dominance[IMPUTED] = dominance["with_last_years"]
    return replace(about, samples=scatters, score_variance=variance, dominance=dominance)


def with_predictions(moments: Moments, whole: Sample, age: int) -> Moments:
    if moments.reason or age not in moments.samples[MAIN].seen_ages():
        return moments
    found = out_of_sample(main_sample(whole, moments.facts).in_cells()[0], age)
    values = {
        (kind, age, known): value
        for known, both in found.items()
        for kind, value in zip(PREDICTIONS, both, strict=True)
    }
    return replace(moments, out_of_sample=values)
