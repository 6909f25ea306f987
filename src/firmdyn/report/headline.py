"""firmdyn's one answer for a data set, in the parts that the report, the terminal and a notebook put together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from firmdyn.report._ranges import in_brief, is_wide, with_interval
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
    foreseen: Cell = field(default_factory=Cell)
    """The other part of the answer, which needs no size process."""
    foreseen_claim: str = ""
    """The words that follow that number in a sentence."""
    further: Sequence[str] = ()
    """Sentences on the characteristics at birth, and on each test of groups or cohorts."""
    size: str = ""
    """The user's word for the measure."""
    p_value: float = math.nan
    """That of the test of firmdyn's own size process."""

    @property
    def has_share(self) -> bool:
        return not math.isnan(self.share.value)

    @property
    def has_foreseen(self) -> bool:
        return not math.isnan(self.foreseen.value)

    @property
    def is_a_range(self) -> bool:
        return is_wide(self.share)

    @property
    def share_in_brief(self) -> str:
        return in_brief(self.share)

    @property
    def foreseen_sentence(self) -> str:
        return f"{in_words(self.foreseen, '.0%')} {self.foreseen_claim}" if self.has_foreseen else ""

    @property
    def sentence(self) -> str:
        """The sentence on the share fixed at birth."""
        if self.has_share:
            return f"{with_interval(self.share)} {self.claim}"
        return f"No answer. {self.cautions[0].text}"

    def as_lines(self) -> list[str]:
        cautions = [f"  - {caution.text} {caution.remedy}" for caution in self.cautions]
        if self.has_share:
            share, cautions = self.sentence, ["Take care:", *cautions] if cautions else []
        else:
            share = self.claim if self.has_foreseen else f"No answer. {self.claim}"
        return [*filter(None, [self.foreseen_sentence]), share, self.basis, *self.further, *cautions]
