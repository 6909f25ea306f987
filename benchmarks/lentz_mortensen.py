"""One evaluation against a stepped NumPy simulator, its memory, and a whole estimate."""

import sys
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from firmdyn.core.resources import published
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.estimate import estimate
from firmdyn.studies.lentz_mortensen.method.evaluate import plan_panels, simulated_moments
from firmdyn.studies.lentz_mortensen.method.law import Law
from firmdyn.studies.lentz_mortensen.method.printed import printed_parameters
from firmdyn.studies.lentz_mortensen.method.steady_state import solve
from firmdyn.studies.lentz_mortensen.settings import STUDY, Settings
from firmdyn.studies.lentz_mortensen.simulate import simulate

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.studies.lentz_mortensen.naive import stepped_panel

FIRMS, YEARS, PANELS, STEPPED_PANELS = 4872, 6, 1000, 10


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    result = work()
    return time.process_time() - started, result


def main() -> None:
    parameters, rng = printed_parameters(published(STUDY)), stream(1, STUDY, "benchmark")
    state = solve(parameters)

    def evaluation(panels: int) -> np.ndarray:
        return simulated_moments(Law.of(solve(parameters)), plan_panels(rng, panels, FIRMS, YEARS))

    evaluation(1)
    ours, theirs = [], []
    for _ in range(5):
        ours.append(timed(lambda: evaluation(PANELS))[0])
        seconds, _ = timed(lambda: [stepped_panel(state, FIRMS, YEARS, rng) for _ in range(STEPPED_PANELS)])
        theirs.append(seconds * PANELS / STEPPED_PANELS)
    print(f"One evaluation of {PANELS:,} panels, with its steady state and moments, on one thread: {min(ours):.2f} s")
    print(f"  NumPy in 104 steps a year, without the moments, scaled from {STEPPED_PANELS} panels: {min(theirs):.0f} s")
    print(f"  {min(theirs) / min(ours):.0f} times faster (target 50)")

    law, design = Law.of(state), plan_panels(rng, PANELS, FIRMS, YEARS)
    one, two = (min(timeit.repeat(partial(simulated_moments, law, design, n), number=1, repeat=7)) for n in (1, 2))
    print(f"  by the clock, one thread {one:.2f} s and two {two:.2f} s: {one / two:.2f} times (target 1.7)")

    for panels in (10, 100, PANELS):
        tracemalloc.start()
        evaluation(panels)
        print(f"Peak memory of an evaluation of {panels:,} panels: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()

    panel, settings = simulate(state, FIRMS, rng), Settings.EFFORT["paper"] | {"draws": 0}
    seconds, estimates = timed(lambda: estimate(panel, **settings))
    print(f"A whole estimate at the paper's effort, without the bootstrap: {seconds:.0f} s on one thread")
    print(f"  {seconds / 900:.2f} of the target, 15 minutes, which allows two cores")
    shown = estimates[estimates["term"].isin(["growth", "share_selection", "substitution", "criterion"])]
    print(shown.pivot(index="model", columns="term", values="estimate").to_string())


if __name__ == "__main__":
    main()
