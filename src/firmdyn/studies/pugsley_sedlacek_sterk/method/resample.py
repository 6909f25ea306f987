"""The bootstrap. A draw reweights the firms' residual sizes, so the fixed effects stay at their full-sample values."""

from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.errors import EstimationError
from firmdyn.inference.bootstrap import Statistic, bootstrap, draws_frame
from firmdyn.studies.pugsley_sedlacek_sterk.groups import distance_for
from firmdyn.studies.pugsley_sedlacek_sterk.method.autocovariance import autocovariances, reweighting
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PanelMoments, panels
from firmdyn.studies.pugsley_sedlacek_sterk.method.terms import term_names, term_values
from firmdyn.studies.pugsley_sedlacek_sterk.model import SPECIFICATIONS
from firmdyn.studies.pugsley_sedlacek_sterk.settings import STUDY


def bootstrap_groups(
    sample: pd.DataFrame, draws: range, *, seed: int, min_firms: int = 10, models: Sequence[str] = tuple(SPECIFICATIONS)
) -> pd.DataFrame:
    """Every term of every model in each draw, for each group and panel of `Sample.rows`."""
    frames = [draws_frame([])]
    for group, panel, sizes, _ in panels(sample):
        part = PanelMoments(group, panel, autocovariances(sizes, min_firms=min_firms))
        if len(part.cells.age):
            statistic = _refit(part, sizes, models)
            frames.append(bootstrap(statistic, len(sizes), draws=draws, seed=seed, study=STUDY, group=part.label))
    return pd.concat(frames, ignore_index=True)


def _refit(part: PanelMoments, sizes: FloatArray, models: Sequence[str]) -> Statistic:
    distances = {}
    for model in models:
        with suppress(EstimationError):  # the full-sample fit reports it
            distances[model] = distance_for(part, model)
    oldest, reweighted = int(part.cells.age.max()), reweighting(part.cells, sizes)

    def statistic(counts: IntArray) -> dict[tuple[str, str], float]:
        cells = reweighted(counts)
        values = {}
        for model, distance in distances.items():
            fit = distance.minimise(cells)
            for term, value in zip(term_names(oldest), term_values(fit.process, oldest), strict=True):
                values[model, term] = value if fit.converged else float("nan")
        return values

    return statistic
