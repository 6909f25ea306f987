"""The 37 moments of Table 2 and the productivity decomposition, for real and simulated panels alike.

A panel is value added Y and the wage bill W at four dates (the first two years and the last two), with zeros once a
firm has left, and the mean wage w at each. Quality-adjusted employment is N* = W / w, and productivity is Y / N*.
"""

import math

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.numerics.compiling import compiled, inner

_CROSS_SECTION = {
    "mean_value_added": "E[Y]",
    "median_value_added": "Med[Y]",
    "sd_value_added": "Std[Y]",
    "mean_wage_bill": "E[W]",
    "median_wage_bill": "Med[W]",
    "sd_wage_bill": "Std[W]",
    "mean_productivity": "E[Y/N*]",
    "median_productivity": "Med[Y/N*]",
    "sd_productivity": "Std[Y/N*]",
    "cor_value_added_wage_bill": "Cor[Y, W]",
    "cor_productivity_employment": "Cor[Y/N*, N*]",
    "cor_productivity_value_added": "Cor[Y/N*, Y]",
}
_PERSISTENCE = {"cor_productivity_next": "Cor[Y/N*, next Y/N*]", "cor_productivity_change": "Cor[Y/N*, Δ(Y/N*)]"}
LABELS = {
    "survivors": "Survivors, last year",
    **{f"{k}.{year}": f"{v}, {year} year" for year in ("first", "last") for k, v in _CROSS_SECTION.items()},
    **{f"{k}.{pair}": f"{v}, {pair} two years" for pair in ("first", "last") for k, v in _PERSISTENCE.items()},
    "cor_productivity_growth": "Cor[Y/N*, ΔY/Y]",
    "cor_productivity_employment_growth": "Cor[Y/N*, ΔN*/N*]",
    "mean_growth": "E[ΔY/Y]",
    "sd_growth": "Std[ΔY/Y]",
    "cor_growth_value_added": "Cor[ΔY/Y, Y]",
    "within": "Within",
    "between": "Between",
    "cross": "Cross",
    "exit": "Exit",
}
"""The label of each statistic that `panel_moments` returns, in the same order."""
STATISTICS = list(LABELS)
MOMENTS = STATISTICS[:-1]
"""The exit share is left out of the fit: the four shares sum to one."""
COMPONENTS = ("within", "between", "cross", "exit", "entry", "survivor_growth", "aggregate_growth", "divisia_growth")
_COUNT = len(STATISTICS)
# Every function is inlined, to keep results reproducible. Otherwise freshly compiled code and code read from the cache
# would call different copies of a function, which add up their sums in different orders.
_INLINED = {"forceinline": True, "fastmath": {"reassoc", "contract", "nsz"}}


def moment_dates(years: int) -> FloatArray:
    return np.array([0, 1, years - 2, years - 1], dtype=float)


@inner(**_INLINED)
def _mean(values: FloatArray) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total / len(values)


@inner(**_INLINED)
def _covariance(first: FloatArray, second: FloatArray) -> float:
    mean_first, mean_second, total = _mean(first), _mean(second), 0.0
    for index in range(len(first)):
        total += (first[index] - mean_first) * (second[index] - mean_second)
    return total / (len(first) - 1)


@inner(**_INLINED)
def _correlation(first: FloatArray, second: FloatArray) -> float:
    mean_first, mean_second = _mean(first), _mean(second)
    both = own = other = 0.0
    for index in range(len(first)):
        one, two = first[index] - mean_first, second[index] - mean_second
        both, own, other = both + one * two, own + one * one, other + two * two
    return both / math.sqrt(own * other)


@compiled(**_INLINED)
def median(values: FloatArray, scratch: FloatArray) -> float:
    """The median, by a quickselect that partitions without branching. It is several times faster than NumPy's."""
    size, source = len(values), values
    if size == 0:
        return math.nan
    rank, even, next_up = (size - 1) // 2, size % 2 == 0, math.inf
    while True:
        one, two, three = source[size // 4], source[size // 2], source[3 * size // 4]
        pivot = max(min(one, two), min(max(one, two), three))
        below = above = 0
        for index in range(size):
            below += source[index] < pivot
            above += source[index] > pivot
        if below <= rank < size - above:
            break
        kept = np.uint64(0)
        sign = 1.0 if rank < below else -1.0
        for index in range(size):
            value = source[index]
            scratch[kept] = value
            kept += np.uint64(sign * value < sign * pivot)
        if rank < below:
            next_up = pivot
        else:
            rank -= size - above
        size, source = int(np.int64(kept)), scratch
    if not even or rank + 1 < size - above:
        return pivot
    for index in range(size):
        if pivot < source[index] < next_up:
            next_up = source[index]
    return (pivot + next_up) / 2


@inner(**_INLINED)
def _cross_section(output: FloatArray, wages: FloatArray, wage: float, work: FloatArray, out: FloatArray) -> int:
    """Write one year's twelve cross-sectional moments to `out`, and return the number of firms in business."""
    count = np.uint64(0)
    for firm in range(len(output)):
        work[0, count], work[1, count] = output[firm], wages[firm]
        count += np.uint64(output[firm] > 0)
    output, wages, productivity = work[0][:count], work[1][:count], work[2][:count]
    for firm in range(len(output)):
        productivity[firm] = wage * output[firm] / wages[firm]
    for row in range(3):
        values = work[row][:count]
        out[3 * row], out[3 * row + 1] = _mean(values), median(values, work[3])
        out[3 * row + 2] = math.sqrt(_covariance(values, values))
    out[9] = _correlation(output, wages)
    out[10], out[11] = _correlation(productivity, wages), _correlation(productivity, output)
    return len(output)


@inner(**_INLINED)
def _persistence(
    output: FloatArray, wages: FloatArray, wage: FloatArray, date: int, work: FloatArray, out: FloatArray
) -> None:
    """Write the correlations of productivity with its next value and with its change, for firms seen in both years."""
    count = np.uint64(0)
    for firm in range(output.shape[1]):
        before = wage[date] * output[date, firm] / wages[date, firm]
        after = wage[date + 1] * output[date + 1, firm] / wages[date + 1, firm]
        work[0, count], work[1, count], work[2, count] = before, after, after - before
        count += np.uint64(output[date + 1, firm] > 0)
    out[0], out[1] = _correlation(work[0][:count], work[1][:count]), _correlation(work[0][:count], work[2][:count])


@inner(**_INLINED)
def _growth(output: FloatArray, wages: FloatArray, work: FloatArray, out: FloatArray) -> None:
    """Write the moments of growth between the first two years. A firm that exits has a growth rate of -1."""
    productivity, growth, hiring = work[0], work[1], work[2]
    for firm in range(output.shape[1]):
        productivity[firm] = output[0, firm] / wages[0, firm]
        growth[firm] = output[1, firm] / output[0, firm] - 1
        hiring[firm] = wages[1, firm] / wages[0, firm]
    out[0], out[1] = _correlation(productivity, growth), _correlation(productivity, hiring)
    out[2], out[3], out[4] = _mean(growth), math.sqrt(_covariance(growth, growth)), _correlation(growth, output[0])


@compiled(**_INLINED)
def decompose(output: FloatArray, wages: FloatArray, wage: FloatArray, out: FloatArray) -> None:
    """Decompose productivity growth from the first date to the last (footnote 9).

    `out` receives the within, between, cross, exit and entry components, as shares of their sum.
    """
    last = len(wage) - 1
    early, late, early_wages, late_wages = output[0], output[last], wages[0], wages[last]
    early_total, late_total = len(early) * _mean(early_wages), len(late) * _mean(late_wages)
    level = wage[0] * _mean(early) / _mean(early_wages)
    within = between = cross = leaving = entering = 0.0
    for firm in range(len(early)):
        was, remains = early[firm] > 0, late[firm] > 0
        before = wage[0] * early[firm] / max(early_wages[firm], 1e-300)
        after = wage[last] * late[firm] / max(late_wages[firm], 1e-300)
        share, new_share = early_wages[firm] * (1 / early_total), late_wages[firm] * (1 / late_total)
        stays = 1.0 * (was & remains)
        within += stays * share * (after - before)
        between += stays * (before - level) * (new_share - share)
        cross += stays * (after - before) * (new_share - share)
        leaving -= (1 - stays) * share * (before - level)
        entering += (1 - stays) * new_share * (after - level)
    change = within + between + cross + leaving + entering
    out[0], out[1], out[2] = within / change, between / change, cross / change
    out[3], out[4] = leaving / change, entering / change


@compiled(**_INLINED)
def panel_moments(value_added: FloatArray, wage_bill: FloatArray, wage: FloatArray) -> FloatArray:
    """The `STATISTICS` of each panel.

    The arrays have the shape (panels, 4, firms), and every firm is in business at the first date.
    """
    out = np.empty((len(value_added), _COUNT + 1))
    work = np.empty((4, value_added.shape[2]))
    for panel in range(len(value_added)):
        output, wages, row = value_added[panel], wage_bill[panel], out[panel]
        _cross_section(output[0], wages[0], wage[0], work, row[1:])
        row[0] = _cross_section(output[3], wages[3], wage[3], work, row[13:])
        for pair in range(2):
            _persistence(output, wages, wage, 2 * pair, work, row[25 + 2 * pair :])
        _growth(output, wages, work, row[29:])
        decompose(output, wages, wage, row[34:])
    return out[:, :_COUNT]


def productivity_growth(value_added: FloatArray, wage_bill: FloatArray, wage: FloatArray, span: float) -> FloatArray:
    """The `COMPONENTS` of Table 5 for one panel of shape (dates, firms), which may have entrants.

    The yearly growth of value added per worker is given for the first year's firms and for all. The last entry is the
    Törnqvist-Divisia index of section 6: continuing firms' log changes, weighted by their mean shares of value added.
    """
    shares = np.empty(5)
    decompose(value_added, wage_bill, wage, shares)
    output, workers = value_added[[0, -1]], wage_bill[[0, -1]] / wage[[0, -1], None]
    cohort, stays = output[0] > 0, (output > 0).all(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        levels = [output.sum(axis=1, where=firms) / workers.sum(axis=1, where=firms) for firms in (cohort, True)]
    output, workers = output.compress(stays, axis=1), workers.compress(stays, axis=1)
    weights = (output / output.sum(axis=1, keepdims=True)).mean(axis=0)
    divisia = weights @ np.diff(np.log(output / workers), axis=0)[0]
    return np.r_[shares, np.r_[np.diff(np.log(levels))[:, 0], divisia] / span]
