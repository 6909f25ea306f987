"""Admit samples for release one at a time, in order of priority, as long as no implicit sample fails a rule."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from firmdyn.core.options.disclosure import Disclosure
from firmdyn.disclosure.declaration import FIRM_COUNTS, LOGS, Sample
from firmdyn.disclosure.evidence import magnitudes
from firmdyn.disclosure.implicit import Leak, Span
from firmdyn.disclosure.panel_index import PanelIndex, RowSet

NAMED = 3


@dataclass(frozen=True)
class KindOfSum:
    """A kind of sum.

    Only sums of the same kind can be subtracted from each other. `register` is the index of the panel whose rows are
    summed. It is None for counts, which are of firms in any year.
    """

    sums: str
    register: PanelIndex | None = None
    measure: str = ""
    power: int = 1
    in_logs: bool = False

    def __str__(self) -> str:
        name = {1: self.sums, 2: "sums of squares"}.get(self.power, f"{self.sums} to the power {self.power}")
        return name + (f" ({self.measure})" if self.measure else "")


def kinds_of(sample: Sample) -> Iterator[KindOfSum]:
    if sample.sums == FIRM_COUNTS:
        yield KindOfSum(FIRM_COUNTS)
    elif sample.sums:
        # Sums of logs can be subtracted whether or not each study says `in_logs` of its sample.
        in_logs = sample.in_logs or sample.sums.startswith((LOGS, "products of logs"))
        for measure in sample.measures:
            yield KindOfSum(sample.sums, sample.rows.register, measure, sample.power, in_logs)


@dataclass
class Admission:
    """The samples that have been admitted for release so far, across all the studies of one data set."""

    rules: Disclosure
    _places: dict[KindOfSum, dict[RowSet, int]] = field(default_factory=lambda: defaultdict(dict))
    _names: dict[tuple[KindOfSum, int], str] = field(default_factory=dict)
    _spans: dict[KindOfSum, Span] = field(default_factory=dict)
    _refusals: dict[Sample, str] = field(default_factory=dict)

    @classmethod
    def of(cls, samples: Iterable[Sample], rules: Disclosure) -> "Admission":
        """Start with nothing admitted. `samples` must hold every sample that will be passed to `refusal`."""
        admission = cls(rules)
        for sample in dict.fromkeys(samples):
            for kind in kinds_of(sample) if sample.rows.n_firms else ():
                admission._places[kind].setdefault(sample.rows, len(admission._places[kind]))
        return admission

    def _span(self, kind: KindOfSum) -> Span:
        if kind not in self._spans:
            sets = list(self._places[kind])
            if kind.register is None:
                firms = np.arange(max(rows.register.identity.max() for rows in sets) + 1)
                self._spans[kind] = Span([rows.firms for rows in sets], firms, None, self.rules)
            else:
                values = partial(
                    magnitudes, kind.register, measure=kind.measure, power=kind.power, in_logs=kind.in_logs
                )
                self._spans[kind] = Span([rows.positions for rows in sets], kind.register.firm, values, self.rules)
        return self._spans[kind]

    def _in_words(self, sample: Sample, kind: KindOfSum, leak: Leak) -> str:
        names = [self._names[kind, other] for other in leak.others]
        more = f" and {len(names) - NAMED} more" if len(names) > NAMED else ""
        return (
            f"This cell holds {kind} over [{sample.name}]. Those over [{'], ['.join(names[:NAMED])}]{more} pass. "
            f"Adding and subtracting them would give those of {leak.firms:,} of the firms ({leak.rule})."
        )

    def refusal(self, sample: Sample) -> str:
        """Return why the sample cannot be released. If it can be, record it as released and return ""."""
        if sample not in self._refusals:
            shared = [kind for kind in kinds_of(sample) if sample.rows.n_firms and len(self._places[kind]) > 1]
            places = {kind: self._places[kind][sample.rows] for kind in shared}
            leaks = ((kind, self._span(kind).leak(place)) for kind, place in places.items())
            self._refusals[sample] = next((self._in_words(sample, kind, leak) for kind, leak in leaks if leak), "")
            for kind, place in () if self._refusals[sample] else places.items():
                self._span(kind).release(place)
                self._names.setdefault((kind, place), sample.name)
        return self._refusals[sample]
