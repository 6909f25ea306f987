"""A fit's numerical error: how far it moves when the same moments are fitted again with other random numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.method.problem import FINE, Minimum, Problem
from firmdyn.studies.lentz_mortensen.method.search import best_parameters, search_starts
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.method.weight import weighed
from firmdyn.studies.lentz_mortensen.model import Parameters
from firmdyn.studies.lentz_mortensen.settings import STUDY

JUDGED = ("growth", "share_entry", "share_residual", "share_selection")
MOST_STARTS = 4
LARGEST_IN_A_SHARE = 0.02
"""A share with a larger numerical error is imprecise, however large its standard error."""


def _repeat(problem: Problem, number: int, starts: int) -> Minimum | EstimationError:
    seed = int(stream(problem.method.seed, STUDY, "repeat", number).integers(2**31))
    method = replace(problem.method, seed=seed)
    try:
        with isolated():
            target = weighed(replace(problem.target, model_covariance=None), method)
            ends = search_starts(target, method, range(min(starts, MOST_STARTS)), substitution=problem.substitution)
            again = Problem(target, method, problem.substitution)
            return again.minimise(again.fine(), best_parameters(ends), FINE)
    except EstimationError as error:
        return error


def repeated_fits(problem: Problem, repeats: int, starts: int) -> list[Minimum | EstimationError]:
    """Each has a weight, starts and simulated panels of its own, and knows nothing of the estimate."""
    return [_repeat(problem, number, starts) for number in progress(range(repeats), "repeats of the fit")]


def numerical_errors(estimate: Parameters, repeats: Sequence[Minimum | EstimationError]) -> dict[str, float]:
    """The standard deviation over the estimate and its repeats. It is unknown if no repeat came to an end."""
    ends = [solve(one).terms() for one in (estimate, *(x.parameters for x in repeats if isinstance(x, Minimum)))]
    spreads = {term: np.std([end[term] for end in ends], ddof=1) if len(ends) > 1 else np.nan for term in JUDGED}
    return {term: float(spread) for term, spread in spreads.items()} if repeats else {}


def precision_status(numerical: Mapping[str, float], std_errors: Mapping[str, float]) -> str:
    """A fit is precise if each numerical error is under a third of its standard error."""
    if any(np.isnan(error) for error in numerical.values()):
        return Status.IMPRECISE.because("no repeat of the fit with other random numbers came to an end")
    limits = {term: min(std_errors[term] / 3, LARGEST_IN_A_SHARE) for term in numerical}
    if all(error <= limits[term] for term, error in numerical.items()):
        return OK
    return Status.IMPRECISE.because(
        f"with other random numbers, growth moves by {numerical['growth']:.5f} and the selection share by "
        f"{numerical['share_selection']:.3f}, which is too much beside their standard errors. More `panels` and "
        "`starts` may lessen that"
    )
