"""What firmdyn notices about the way in which a panel was put together."""

from dataclasses import dataclass
from enum import StrEnum

CHECKS = (
    "no_exit",
    "no_early_exit",
    "size_cut",
    "grown_entrants",
    "repeats",
    "frozen",
    "interpolated",
    "capped",
    "imputed",
    "mixed_units",
    "renumbered",
    "ranked",
    "reused",
    "placeholder_ids",
    "placeholder_codes",
    "log_zeros",
    "tiny_values",
    "unit_column",
    "ages",
    "spells",
    "unused_births",
)
"""The names of the checks that `accept` can overrule."""


class Caution(str):
    """A note of the reader that can change an answer, and so is repeated among every answer's cautions.

    The export repeats it too, so it must hold no firm's identifier or value, and no count of a few firms.
    """

    __slots__ = ()


class Weight(StrEnum):
    """What a finding does to the shares that are fixed at birth."""

    CAUTION = "caution"
    """They keep their status, and the finding stands among the cautions."""
    DISTORTS = "distorts"
    """They keep their numbers, and the finding becomes their status."""
    WITHHOLDS = "withholds"
    """They are not given."""


@dataclass(frozen=True)
class Finding:
    """One thing that a check has noticed."""

    name: str
    """The check's name, by which a user can accept what it finds."""
    gist: str
    """What was seen, in a few words and without any count, so that it may stand in a status and leave the office."""
    seen: str
    """What was seen, with counts."""
    effect: str
    """Which way it moves the answer."""
    remedy: str
    weight: Weight = Weight.DISTORTS
    measure: str = ""
    """The size that it concerns, if it leaves the others sound."""

    def __str__(self) -> str:
        return f"{self.gist[0].upper()}{self.gist[1:]}: {self.seen}. {self.consequence}"

    @property
    def without_counts(self) -> str:
        return f"{self.gist[0].upper()}{self.gist[1:]}. {self.consequence}"

    @property
    def consequence(self) -> str:
        accept = "" if self.weight == Weight.CAUTION else f" If the firms are really so, use --accept {self.name}."
        return f"{self.effect}. {self.remedy}.{accept}"
