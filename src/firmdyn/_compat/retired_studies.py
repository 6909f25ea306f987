"""Released functions of the studies that firmdyn itself no longer calls, with their old arguments."""

from collections.abc import Iterable

from firmdyn.core.arrays import FloatArray
from firmdyn.studies.abbring_campbell.method.fit import Fit, Objective, highest_of, maximise
from firmdyn.studies.abbring_campbell.model import Parameters
from firmdyn.studies.lentz_mortensen.method.criterion import Criterion
from firmdyn.studies.lentz_mortensen.method.identification import local_response, sandwich


def best_fit(
    objective: Objective, starts: Iterable[Parameters], max_iterations: int = 300, axes: FloatArray | None = None
) -> Fit:
    """The highest maximum of Abbring and Campbell's likelihood from several starts."""
    return highest_of([maximise(objective, start, max_iterations, axes) for start in starts])


def local_errors(criterion: Criterion, point: FloatArray, covariance: FloatArray) -> dict[str, float]:
    """The sandwich standard error of every term of Lentz and Mortensen's model."""
    return sandwich(local_response(criterion, point), covariance)
