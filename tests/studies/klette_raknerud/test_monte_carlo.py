"""Coverage and bias over many simulated panels. Run with `make test-slow`, which prints the rates."""

import numpy as np
import pandas as pd
import pytest

from firmdyn.core.resources import published
from firmdyn.inference.bootstrap import bootstrap, with_bootstrap
from firmdyn.inference.estimates import estimates_frame
from firmdyn.inference.seeds import stream
from firmdyn.studies.klette_raknerud.groups import series_for
from firmdyn.studies.klette_raknerud.method._helmert import helmert_table
from firmdyn.studies.klette_raknerud.method.fit import fit_model, moment_start
from firmdyn.studies.klette_raknerud.method.patterns import summarise
from firmdyn.studies.klette_raknerud.method.posterior import cross_section
from firmdyn.studies.klette_raknerud.method.resample import resampled_terms
from firmdyn.studies.klette_raknerud.method.results import model_estimates
from firmdyn.studies.klette_raknerud.method.specification import Specification
from firmdyn.studies.klette_raknerud.method.terms import derived_terms, parameter_terms
from firmdyn.studies.klette_raknerud.sample import build_sample
from firmdyn.studies.klette_raknerud.settings import Simulation
from firmdyn.studies.klette_raknerud.simulate import published_parameters, simulate_published
from tests.studies.klette_raknerud.naive import MEASURES

pytestmark = pytest.mark.slow
PUBLISHED = published("klette_raknerud")
TERMS = ["var_intrinsic", "var_innovation", "var_noise", "capital_coef.sales", "capital_coef.capital"]


def fitted(name, options, draws=0, drop=(), **trimming):
    panel = simulate_published(PUBLISHED, options, stream(1, *name))
    sample = build_sample(panel.drop(columns=list(drop)), **trimming)[0]
    moments = summarise(series_for(sample, univariate=False))
    fit = fit_model(moments, Specification.of("rank1", moments), [moment_start(moments)])
    estimates = estimates_frame(model_estimates("all", "rank1", fit, moments))
    if draws:
        statistic = resampled_terms(helmert_table(sample), {"rank1": fit}, 1000)
        resampled = bootstrap(statistic, sample["firm"].nunique(), draws=range(draws), seed=name[1], study="test")
        estimates = with_bootstrap(estimates, resampled)
    return estimates.set_index("term")


def coverage(runs, truth):
    truth = pd.Series(truth)
    hits = [run.loc[truth.index, "ci_low"].le(truth) & run.loc[truth.index, "ci_high"].ge(truth) for run in runs]
    rates = pd.concat(hits, axis=1).mean(axis=1)
    print(rates.to_string())
    return rates


def test_hessian_intervals_cover_when_small_firms_exit():
    options = Simulation(firms=1410, years=10)
    truth = parameter_terms(published_parameters(PUBLISHED, "29", 10), MEASURES)
    terms = [*TERMS, "loading_innovation.sales", "loading_intrinsic.labor_cost"]
    runs = (fitted(("hessian", index), options) for index in range(1000))
    assert coverage(runs, {term: truth[term] for term in terms}).between(0.92, 0.97).all()


def test_bootstrap_intervals_cover_the_derived_figures():
    parameters = published_parameters(PUBLISHED, "29", 7)
    population = simulate_published(PUBLISHED, Simulation(firms=500_000, years=7), stream(1, "population"))
    sample = build_sample(population, outlier_sd=None)[0]
    # The estimator measures capital about its mean, which moves the year effects.
    parameters.year_effects[:] += sample["lagged_capital"].mean() * parameters.capital
    truth = derived_terms(parameters, cross_section(summarise(series_for(sample, univariate=False)), parameters))
    terms = ["variance_ratio", "conditional_variance_ratio", "survivor_correlation", "catch_up_age"]
    runs = (fitted(("bootstrap", index), Simulation(firms=1410, years=7), draws=59) for index in range(300))
    assert coverage(runs, {term: truth[term] for term in terms}).between(0.92, 0.97).all()


@pytest.mark.parametrize(
    ("options", "treatment", "biased"),
    [
        ({}, {}, False),
        ({"min_life": 1}, {"min_years": 1}, False),
        ({}, {"drop": ["opening_capital"]}, False),
        ({"exit": "latent"}, {}, True),
        ({"min_life": 1}, {}, True),
        ({"capital_correlation": 0.5}, {}, True),
    ],
    ids=["observed exit", "one-year firms kept", "no opening capital", "latent exit", "one-year firms cut", "capital"],
)
def test_bias_in_a_large_panel(options, treatment, biased):
    truth = pd.Series(parameter_terms(published_parameters(PUBLISHED, "29", 24), MEASURES))[TERMS]
    found = fitted(("bias",), Simulation(firms=200_000, **options), **treatment).loc[TERMS]
    relative = found["estimate"] / truth - 1
    print(pd.DataFrame({"bias %": 100 * relative, "se %": 100 * found["std_error"] / truth}).round(1).to_string())
    assert (np.abs(relative).max() > 0.02) == biased
