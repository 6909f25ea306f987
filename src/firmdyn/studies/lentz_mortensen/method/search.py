"""The global search: several starts, and a profile over the elasticity of substitution (Appendix C).

Each search has its own random numbers, so its result does not depend on which job runs it.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.progress import progress
from firmdyn.inference.journal import Journal
from firmdyn.studies.lentz_mortensen.method.problem import COARSE, Method, Minimum, Problem
from firmdyn.studies.lentz_mortensen.method.targets import Target, lead_target, split_targets
from firmdyn.studies.lentz_mortensen.method.weight import weighed
from firmdyn.studies.lentz_mortensen.model import Parameters

COLUMNS = {"group": "str", "kind": "str", "number": "int64", "criterion": "float64", "status": "str"}
"""The first columns of a table of searches. The others hold the parameters at which each search ended."""
Row = dict[str, Any]


def searches_frame(rows: Sequence[Row]) -> pd.DataFrame:
    frame = pd.DataFrame(rows)
    return frame.reindex(columns=list(dict.fromkeys([*COLUMNS, "substitution", *frame]))).astype(COLUMNS)


def search_row(group: str, kind: str, number: int, end: Minimum | EstimationError) -> Row:
    row = {"group": group, "kind": kind, "number": number}
    if isinstance(end, EstimationError):
        return row | {"status": str(end)}
    return (
        row | {"criterion": end.criterion, "status": end.status, "iterations": end.iterations} | end.parameters.terms()
    )


def best_parameters(searches: pd.DataFrame) -> Parameters:
    """The parameters of the search that reached the lowest criterion."""
    ended = searches[np.isfinite(searches["criterion"])]
    if ended.empty:
        raise EstimationError(searches["status"].iloc[0])
    return Parameters.from_terms(ended.iloc[ended["criterion"].argmin()].to_dict())


def _search(problem: Problem, centre: Parameters | None, is_random: bool, *name: str | int) -> Minimum:
    """One coarse search, from `centre` or from a point drawn around it."""
    criterion = problem.coarse(*name)
    return problem.scored(problem.minimise(criterion, problem.start(criterion, centre, is_random, *name), COARSE))


def search_starts(
    target: Target,
    method: Method,
    numbers: range,
    *,
    substitution: float | None = None,
    start: Mapping[str, Any] | Parameters | None = None,
) -> pd.DataFrame:
    """Run the searches with these `numbers`.

    Search 0 starts from `start`, or from a guess if there is none. The others start from random points around that one.
    """
    if isinstance(start, Mapping):
        start = Parameters(**start, wage=target.wage, interest_rate=method.interest_rate)
    problem, rows = Problem(weighed(target, method), method, substitution), []
    for number in progress(numbers, f"starts for {target.group}"):
        try:
            with isolated():
                end = _search(problem, start, number > 0, "start", number)
            rows.append(search_row(target.group, "start", number, end))
        except EstimationError as error:
            rows.append(search_row(target.group, "start", number, error))
    return searches_frame(rows)


def _nearest_end(problem: Problem, starts: pd.DataFrame) -> Parameters:
    """Among the points where the searches ended, find the one that fits best at this problem's fixed elasticity."""
    ends = [best_parameters(starts), *map(Parameters.from_terms, starts.dropna(subset="criterion").to_dict("records"))]
    criterion = problem.coarse("profile")
    sizes = [np.square(criterion.residuals(problem.space.point(end))).sum() for end in ends]
    return ends[int(np.argmin(np.nan_to_num(sizes, nan=np.inf)))]


def search_profile(
    target: Target, method: Method, starts: pd.DataFrame, elasticities: Sequence[float], *, tries: int
) -> pd.DataFrame:
    """Profile the criterion over the elasticity of substitution.

    At each elasticity, `tries` searches start at and around the best end point in `starts`. The lowest of them is then
    refined on all the panels.
    """
    rows = []
    target = weighed(target, method)
    for elasticity in progress(elasticities, "elasticities of the profile"):
        problem = Problem(target, method, elasticity)
        try:
            with isolated():
                centre = _nearest_end(problem, starts)
                ends = [_search(problem, centre, turn > 0, "profile", repr(elasticity), turn) for turn in range(tries)]
                lowest = min(ends, key=lambda end: np.nan_to_num(end.criterion, nan=np.inf))
                polished = problem.minimise(problem.fine(method.search_panels), lowest.parameters, 2 * COARSE)
            rows += [search_row(target.group, "profile start", turn, end) for turn, end in enumerate(ends)]
            rows.append(search_row(target.group, "profile", 0, polished))
        except EstimationError as error:
            rows.append(search_row(target.group, "profile", 0, error) | {"substitution": elasticity})
    return searches_frame(rows)


def starts_step(
    moments: pd.DataFrame,
    draws: range,
    *,
    substitution: float | None,
    start: Mapping[str, Any] | None,
    threads: int,
    journal: Journal,
    **shared: Any,
) -> pd.DataFrame:
    """The workflow step that runs a share of the starts. In every step, `shared` holds the settings of `Method`."""
    method = Method(**shared, threads=threads, journal=journal)
    return search_starts(lead_target(split_targets(moments)), method, draws, substitution=substitution, start=start)


def profile_step(
    moments: pd.DataFrame,
    searched: pd.DataFrame,
    draws: range,
    *,
    profile: Sequence[float],
    profile_starts: int,
    threads: int,
    journal: Journal,
    **shared: Any,
) -> pd.DataFrame:
    """The workflow step that profiles the criterion at those elasticities of `profile` whose indices are `draws`."""
    lead, method = lead_target(split_targets(moments)), Method(**shared, threads=threads, journal=journal)
    return search_profile(lead, method, searched, [profile[index] for index in draws], tries=profile_starts)
