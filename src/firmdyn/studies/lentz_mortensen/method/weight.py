"""The weight that the model gives: the covariance of the moments over panels simulated at a first fit.

The paper's weight comes from the same heavy-tailed firms as the moments. A sample that lacks the rare giant has both a
low moment and a low variance for it, so that weight leans on the moments that are most wrong.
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
FIRST_ELASTICITY = 1.0
"""The covariance hardly depends on the elasticity, and with it fixed the criterion has fewer local minima."""


def simulated_covariance(problem: Problem, parameters: Parameters, count: int, *name: str | int) -> FloatArray:
    """The covariance of the MOMENTS over `count` simulated panels, scaled to a panel of the data's size.

    A panel in which a moment is undefined is left out, as such data would get no estimate.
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
    """The target with the model's covariance, if the method needs it; or with the reason why there is none."""
    if method.weight != "model" or target.model_covariance is not None:
        return target
    problem = Problem(target, replace(method, weight="diagonal"), FIRST_ELASTICITY)
    try:
        with isolated():
            criterion = problem.coarse("first fit")
            first = problem.minimise(criterion, problem.start(criterion, None, False, "first fit"), 2 * COARSE)
            covariance = simulated_covariance(problem, first.parameters, PANELS, "weight")
    except EstimationError as error:
        return replace(target, status=str(error))
    return replace(target, model_covariance=covariance)
