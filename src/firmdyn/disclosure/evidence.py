"""Measure a sample's number of firms and its dominance, and find the disclosure rule that it fails."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from firmdyn.core.arrays import FloatArray, IntArray
from firmdyn.core.options.disclosure import Disclosure
from firmdyn.disclosure.declaration import Sample
from firmdyn.disclosure.dominance import Dominance
from firmdyn.disclosure.panel_index import PanelIndex, RowSet
from firmdyn.disclosure.suppression import DOMINATED, FEW
from firmdyn.panel.firms import run_starts
from firmdyn.panel.groups import positions_by

LARGEST, P_PERCENT = "the largest firms dominate", "p% rule"
FREEDOM, DUMMY = "too few degrees of freedom", "too few firms behind a dummy"


def failed_rule(firms: int, dominance: Dominance, rules: Disclosure) -> str:
    """Return the first rule that a set of firms fails, or "". An empty set reveals nothing, and passes."""
    if 0 < firms < rules.min_firms:
        return FEW
    is_at_limit = rules._fails_at_limit and dominance.largest_share == rules.top_two_share
    if dominance.largest_share > rules.top_two_share or is_at_limit:
        return DOMINATED if rules.largest == 2 else LARGEST
    return P_PERCENT if dominance.rest_over_largest < rules.p_percent / 100 else ""


def magnitudes(
    register: PanelIndex, positions: IntArray, measure: str, power: int, *, in_logs: bool = False
) -> FloatArray:
    """Each row's part in a sum of a power of the measure, or in the variance or a higher moment of its logarithm."""
    values = np.abs(register.values(measure).take(positions))
    values[~np.isfinite(values)] = 0
    if in_logs and (known := values > 0).any():
        chosen = slice(None) if known.all() else known
        logs = np.log(values[chosen])
        # Equal values differ from their mean by rounding alone, which is no firm's part.
        values[chosen] = np.abs(logs - logs.mean()).round(9) ** max(power, 2)
        return values
    return values if power == 1 else values**power


def firm_totals(firm: IntArray, values: FloatArray) -> FloatArray:
    """Sum the values by firm. The rows of each firm must be next to each other."""
    starts = run_starts(firm)
    return values if len(starts) == len(firm) else np.add.reduceat(values, starts)


@dataclass
class Evidence:
    """Applies the rules to samples, and remembers the result so that each sample is measured only once."""

    rules: Disclosure
    _found: dict[tuple[RowSet, str, int, bool, bool], Dominance] = field(default_factory=dict)
    _not_zero: dict[tuple[RowSet, str], int] = field(default_factory=dict)

    def _measure(self, sample: Sample, measures: list[str]) -> Iterator[Dominance]:
        panel_index, positions = sample.rows.register, sample.rows.positions()
        by_year = sample.by_year and not sample.in_logs
        firm, years = panel_index.firm.take(positions), positions_by(panel_index.year[positions]) if by_year else {}
        # A year of a few firms is in no released number by itself, and any two of them would dominate it.
        filled = [rows for rows in years.values() if len(rows) >= self.rules.min_firms]
        for measure in measures:
            values = magnitudes(panel_index, positions, measure, sample.power, in_logs=sample.in_logs)
            totals = [firm_totals(firm, values), *(values[rows] for rows in filled)]
            yield reduce(Dominance.worst, (Dominance.of(sizes, self.rules.largest) for sizes in totals))

    def dominance(self, sample: Sample) -> Dominance:
        """Return the sample's worst dominance over all its measures and years."""
        keys = {
            measure: (sample.rows, measure, sample.power, sample.by_year, sample.in_logs) for measure in sample.measures
        }
        if new := [measure for measure, key in keys.items() if key not in self._found]:
            self._found.update(zip((keys[measure] for measure in new), self._measure(sample, new), strict=True))
        return reduce(Dominance.worst, (self._found[key] for key in keys.values()), Dominance())

    def firms(self, sample: Sample) -> int:
        """Count the sample's firms. Where the rules leave zeros out, give the fewest that have any one measure."""
        if self.rules._counts_zeros or not sample.rows.n_firms:
            return sample.rows.n_firms
        for measure in sample.measures:
            if (sample.rows, measure) not in self._not_zero:
                index, positions = sample.rows.register, sample.rows.positions()
                totals = firm_totals(index.firm[positions], magnitudes(index, positions, measure, 1))
                self._not_zero[sample.rows, measure] = int(np.count_nonzero(totals)) or len(totals)
        return min((self._not_zero[sample.rows, name] for name in sample.measures), default=sample.rows.n_firms)

    def failed_rule(self, sample: Sample) -> str:
        return failed_rule(self.firms(sample), self.dominance(sample), self.rules)
