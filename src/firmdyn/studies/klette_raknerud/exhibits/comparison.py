"""The numbers of Tables 4 and 5 that follow from other printed numbers, computed again."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from firmdyn.core.settings import Published
from firmdyn.report.comparison import Comparison, compare, comparisons_frame

ROUNDING = "The most that the rounding of the printed inputs and of the printed result can do."


def _check(
    exhibit: str,
    name: str,
    theirs: float,
    digits: int,
    formula: Callable[..., float],
    inputs: Sequence[tuple[float, int]],
) -> Comparison:
    """Compare a printed number with `formula` applied to other printed numbers.

    `inputs` has those numbers with their decimal places. The tolerance is the largest gap that rounding can cause.
    """
    ours = formula(*(value for value, _ in inputs))
    corners = itertools.product(*[(value - 0.5 / 10**places, value + 0.5 / 10**places) for value, places in inputs])
    tolerance = max(abs(formula(*corner) - ours) for corner in corners) + 0.5 / 10**digits
    return compare(
        exhibit, name, theirs, ours, tolerance=tolerance, because=ROUNDING, digits=digits, basis="arithmetic"
    )


def _industry(published: Published, code: str) -> Iterator[Comparison]:
    name, ratios, variances = published["industries"][code], published["table_4"][code], published["table_5"][code]
    three = [(variances["var_intrinsic"], 2), (variances["var_innovation"], 2), (variances["mean_age"], 1)]
    share, ratio = ratios["intrinsic_share"], ratios["variance_ratio"]
    yield _check("table_4", f"Intrinsic share, {name}", share, 2, lambda v, eta, age: v / (v + age * eta), three)
    yield _check("table_4", f"Variance ratio, {name}", ratio, 1, lambda v, eta, age: v / (age * eta), three)
    for kind in ("innovation", "intrinsic"):
        loadings = [(value, 2) for value in published["table_3"][code][kind]]
        quantity = f"{kind.capitalize()} variance from Table 3, {name}"
        yield _check("table_5", quantity, variances[f"var_{kind}"], 2, lambda *row: np.dot(row, row), loadings)
    yield _check("table_5", f"Catch-up age, {name}", variances["catch_up_age"], 1, np.divide, three[:2])


def comparisons(published: Published) -> pd.DataFrame:
    rows = [row for code in published["industries"] for row in _industry(published, code)]
    return comparisons_frame(sorted(rows, key=lambda row: row.exhibit))
