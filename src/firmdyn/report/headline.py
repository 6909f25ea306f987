"""firmdyn's one answer for a data set, in the parts that the report, the terminal and a notebook put together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from firmdyn.report.answer import in_words
from firmdyn.report.table import Cell


@dataclass(frozen=True)
class Caution:
    text: str
    """At most a dozen words."""
    remedy: str
    """What it means, and what to do."""
    evidence: str
    """The table that shows it, as "<part>/<table>"."""


@dataclass(frozen=True)
class Process:
    """A paper's size process, fitted with the headline's likelihood."""

    assumes: str
    share: Cell
    p_value: float


@dataclass(frozen=True)
class Headline:
    share: Cell
    claim: str
    """The words that follow the number in a sentence. If there is no number, they name what could not be estimated."""
    basis: str
    """The firms and years behind it."""
    cautions: Sequence[Caution] = ()
    """The cautions, most serious first. If there is no number, the first caution says why."""
    group: str = ""
    measure: str = ""
    age: int = 0
    from_birth: bool = True
    processes: Mapping[str, Process] = field(default_factory=dict)
    """The papers' size processes, keyed by study."""

    @property
    def has_share(self) -> bool:
        return not math.isnan(self.share.value)

    @property
    def sentence(self) -> str:
        if self.has_share:
            return f"{in_words(self.share, '.0%')} {self.claim}"
        return f"No answer. {self.cautions[0].text}"

    def as_lines(self) -> list[str]:
        cautions = [f"  - {caution.text} {caution.remedy}" for caution in self.cautions]
        if not self.has_share:
            return [f"No answer. {self.claim}", self.basis, *cautions]
        return [self.sentence, self.basis, *(["Take care:", *cautions] if cautions else [])]
