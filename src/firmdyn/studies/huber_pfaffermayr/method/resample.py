"""Bootstrap p-values of the Wald tests.

In each replication, the restriction is centred on its value in the sample and divided by the replication's own standard
error.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.inference.bootstrap import Statistic, bootstrap, draws_frame, with_bootstrap
from firmdyn.inference.estimates import KEY
from firmdyn.studies.huber_pfaffermayr.method.condensed import condensed
from firmdyn.studies.huber_pfaffermayr.method.dates import dated_samples
from firmdyn.studies.huber_pfaffermayr.method.fit import MODELS, System, system
from firmdyn.studies.huber_pfaffermayr.method.results import terms_of, tests_of
from firmdyn.studies.huber_pfaffermayr.model import quantities
from firmdyn.studies.huber_pfaffermayr.sample import subsamples
from firmdyn.studies.huber_pfaffermayr.settings import MIN_FIRMS, STUDY

# With fewer draws no p-value can reach 0.05.
FEWEST_DRAWS = 19


def statistic(systems: Mapping[str, System], min_firms: int) -> Statistic:
    """Build the function that the bootstrap evaluates in each replication.

    It returns every model's terms, and each test's centred z statistic as `<test>.z_centred`.
    """
    centres = {model: quantities(one.fit(min_firms=min_firms).parameters) for model, one in systems.items()}
    terms = {model: terms_of(model) for model in systems}
    small = {model: condensed(one) for model, one in systems.items()}

    def draw(counts: IntArray) -> dict[tuple[str, str], float]:
        values: dict[tuple[str, str], float] = {}
        for model, (one, weights) in small.items():
            # The other model keeps this draw, and the terms left out are counted as failures.
            with suppress(EstimationError, np.linalg.LinAlgError), np.errstate(divide="ignore", invalid="ignore"):
                fit = one.fit(weights(counts), min_firms=min_firms)
                derived = quantities(fit.parameters)
                values |= {(model, term): float(derived[term].value) for term in terms[model]}
                for test, change in tests_of(model).items():
                    shift = derived[change].value - centres[model][change].value
                    values[model, f"{test}.z_centred"] = float(shift / derived[change].std_error(fit.covariance))
        return values

    return draw


def bootstrap_groups(
    sample: pd.DataFrame,
    estimates: pd.DataFrame,
    draws: range,
    dates: pd.DataFrame | None = None,
    *,
    seed: int,
    min_firms: int = MIN_FIRMS,
    pooled: bool = False,
) -> pd.DataFrame:
    """Run the replications numbered in `draws`, for every group and model that has estimates.

    The model `paper` uses the paper's asymptotic tests, so it is not bootstrapped.
    """
    fitted = estimates[(estimates["term"] == "var_initial") & estimates["estimate"].notna()]
    have_estimates = set(zip(fitted["group"], fitted["model"], strict=True))
    frames = [draws_frame([])]
    for group, firms in subsamples(sample, pooled=pooled):
        if systems := {model: system(firms, model=model) for model in MODELS if (group, model) in have_estimates}:
            draw = statistic(systems, min_firms)
            frames.append(bootstrap(draw, len(firms), draws=draws, seed=seed, study=STUDY, group=group))
    for (group, model), firms in () if dates is None else dated_samples(dates, pooled=pooled):
        if model == "two_dates" and (group, model) in have_estimates:
            draw = statistic({model: system(firms, model=model)}, min_firms)
            frames.append(bootstrap(draw, len(firms), draws=draws, seed=seed, study=STUDY, group=group))
    return pd.concat(frames, ignore_index=True)


def p_values(z: float, centred: FloatArray) -> tuple[float, float]:
    """The two-sided bootstrap p-value, and the one-sided p-value against a decrease.

    The sample counts as one more replication, so that neither p-value can be zero.
    """
    if len(centred) < FEWEST_DRAWS or math.isnan(z):
        return math.nan, math.nan
    extreme = np.array([np.sum(abs(centred) >= abs(z)), np.sum(centred <= z)])
    two_sided, one_sided = (1 + extreme) / (1 + len(centred))
    return two_sided, one_sided


def with_p_values(estimates: pd.DataFrame, draws: pd.DataFrame) -> pd.DataFrame:
    """Add the bootstrap intervals to the estimates, and each test's two bootstrap p-values."""
    merged = with_bootstrap(estimates, draws)
    attempted, centred = {}, {}
    if len(draws):
        attempted = draws.groupby("group")["draw"].nunique().to_dict()
        finite = draws[np.isfinite(draws["value"]) & draws["term"].str.endswith(".z_centred")]
        centred = {key: part.to_numpy() for key, part in finite.groupby(KEY)["value"]}
    added, places = [], []
    for place, row in merged[merged["term"].str.endswith(".z") & (merged["model"] != "paper")].to_dict("index").items():
        values = centred.get((row["group"], row["model"], row["term"] + "_centred"), np.empty(0))
        if not math.isnan(row["estimate"]):
            row["bootstrap_draws"] = attempted.get(row["group"], 0)
            row["bootstrap_failed"] = row["bootstrap_draws"] - len(values)
            if len(values) < FEWEST_DRAWS:
                row["status"] = Status.TOO_FEW_DRAWS.because(f"a bootstrap p-value needs {FEWEST_DRAWS} that succeed")
        for name, value in zip(("", "_one_sided"), p_values(row["estimate"], values), strict=True):
            added.append(row | {"term": f"{row['term'].removesuffix('.z')}.p_value_bootstrap{name}", "estimate": value})
            places.append(place)
    both = pd.concat([merged, pd.DataFrame(added, index=places).astype(merged.dtypes)])
    return both.sort_index(kind="stable", ignore_index=True)
