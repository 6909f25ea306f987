"""What averaging growth over several years does to the paper's tests, and a check that shows it.

A test of convergence should give the opposite answer when time runs backward. One that finds a fall both ways has
found only the averaging.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from firmdyn.core.errors import EstimationError
from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK, Estimate
from firmdyn.studies.huber_pfaffermayr.method.fit import fit
from firmdyn.studies.huber_pfaffermayr.model import TESTS, z_statistics

ONE_SIDED_95 = 1.6448536269514722
PAPERS_TESTS = {"wald_variance": "the variance", "wald_third_moment": "the third moment", "wald_skewness": "skewness"}


def listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def reversed_time(sample: pd.DataFrame) -> pd.DataFrame:
    """The sample as if each firm's last year came first."""
    first, last = sample["last"], sample["initial"]
    turned = sample.assign(initial=first, last=last, final=first + (last - first) / sample["years"])
    return turned.assign(size_class=sample["last_class"]) if "last_class" in sample else turned


def span_status(years: pd.Series, both_ways: list[str]) -> str:
    """The warning that growth is averaged over several years, or OK if it is not.

    `both_ways` names the moments that the tests find to fall both with time running forward and with time reversed.
    """
    if years.max() <= 1:
        return OK
    if years.min() < years.max():
        said = Status.UNEQUAL_SPANS.because(
            f"growth is averaged over {years.mean():.1f} years on average, and more for some firms"
        )
    else:
        said = Status.LONG_SPAN.because(f"growth is averaged over {years.max():.0f} years")
    said += ", so the tests can find convergence in a distribution that is not changing"
    return f"{said}. They find it in {listed(both_ways)} with time reversed too" if both_ways else said


def span_rows(group: str, model: str, sample: pd.DataFrame, z: dict[str, float], min_firms: int) -> list[Estimate]:
    """The rows `mean_years` and, for each test, `z_reversed`: its z statistic with time reversed.

    The status of `mean_years` carries the warning about long spans. `z` has the z statistics with time running forward.
    """
    backward = dict.fromkeys(TESTS, np.nan)
    with suppress(EstimationError), np.errstate(divide="ignore", invalid="ignore"):
        turned = fit(reversed_time(sample), model=model, min_firms=min_firms)
        backward = dict(zip(TESTS, z_statistics(turned.parameters, turned.covariance), strict=True))
    falling = {test for test in TESTS if z[test] < -ONE_SIDED_95 and backward[test] < -ONE_SIDED_95}
    names = PAPERS_TESTS | {"wald_skewness_difference": "skewness"}
    status = span_status(sample["years"], list(dict.fromkeys(names[test] for test in TESTS if test in falling)))
    rows = [Estimate(group, model, "mean_years", sample["years"].mean(), n_firms=len(sample), status=status)]
    for test, value in backward.items():
        status = OK if np.isfinite(value) else Status.NOT_DEFINED.because("there is no such fit with time reversed")
        rows.append(Estimate(group, model, f"{test}.z_reversed", value, n_firms=len(sample), status=status))
    return rows
