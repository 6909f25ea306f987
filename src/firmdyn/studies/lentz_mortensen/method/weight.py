"""The model-based weighting matrix, from the covariance of the moments over panels simulated at a first fit.

The paper estimates its weighting matrix from the same heavy-tailed sample as the moments. If the sample lacks a rare
giant firm, both a moment and its estimated variance are too low. The paper's matrix therefore gives most weight to the
moments with the largest errors.
"""

from dataclasses import replace

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.status import Status
from firmdyn.studies.lentz_mortensen.method.evaluate import moments_by_panel
from firmdyn.studies.lentz_mortensen.method.moments import MOMENTS
from firmdyn.studies.lentz_mortensen.method.problem import COARSE, Method, Problem
from firmdyn.studies.lentz_mortensen.method.targets import Target
from firmdyn.studies.lentz_mortensen.model import Parameters

PANELS = 800
"""The fewest panels behind the weight. Its noise moves an estimate the more, the worse the model fits."""
FIRST_ELASTICITY = 1.0
"""The elasticity in the first fit. Fixing it removes local minima, and the covariance hardly depends on it."""


def simulated_covariance(problem: Problem, parameters: Parameters, count: int, *name: str | int) -> FloatArray:
    """The covariance of the MOMENTS over `count` simulated panels, scaled to a panel of the data's size.

    A panel in which some moment is undefined is left out, because real data of that kind would get no estimate.
    """
    criterion = problem.coarse(*name)
    panels = problem.like_the_data(count, *name)
    law = criterion.law(problem.space.point(parameters))
    rows = moments_by_panel(law, panels, problem.method.threads)[:, : len(MOMENTS)]
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < count / 2:
        raise EstimationError(Status.NO_WEIGHT.because("most simulated panels lack a moment. Set `weight: full`"))
    return np.cov(rows, rowvar=False) * panels.firms / panels.data_firms


def weighed(target: Target, method: Method) -> Target:
    """Add the model's covariance to the target, if the method's weight needs it.

    If the first fit fails, the target's status says why.
    """
    if method.weight != "model" or target.model_covariance is not None:
        return target
    problem = Problem(target, replace(method, weight="diagonal"), FIRST_ELASTICITY)
    try:
        with isolated():
            criterion = problem.coarse("first fit")
            first = problem.minimise(criterion, problem.start(criterion, None, False, "first fit"), 2 * COARSE)
            covariance = simulated_covariance(problem, first.parameters, max(PANELS, 8 * method.panels), "weight")
    except EstimationError as error:
        return replace(target, status=str(error))
    return replace(target, model_covariance=covariance)
