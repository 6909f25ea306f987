"""The study's settings, and what it needs from a panel."""

from collections.abc import Collection
from typing import ClassVar, get_args

from pydantic import Field, field_validator

from firmdyn.core.settings import Measure, StudySettings

PAPER = "Business demography"
YEAR = 2026
STUDY = "demography"


class Settings(StudySettings):
    """Entry, exit, survival, growth, job flows and gazelles."""

    STEPS: ClassVar[dict[str, tuple[str, ...]]] = {
        "outline": ("measure",),
        "sample": ("measure", "by", "weights", "max_age", "size_classes"),
    }

    measure: Measure | None = None
    """The size: employment where the panel has it, or else its first size."""
    weights: str | None = None
    """The column of sampling weights."""
    max_age: int = Field(15, ge=5, le=100)
    """Older firms form one class."""
    size_classes: list[float] | None = Field(None, min_length=1, max_length=20)
    """The sizes at which a new class starts: 5, 10, 20, 50 and 250 workers, or powers of ten for another size."""

    @field_validator("size_classes")
    @classmethod
    def _in_order(cls, starts: list[float] | None) -> list[float] | None:
        if starts and (starts != sorted(set(starts)) or starts[0] <= 0):
            raise ValueError("give each size once, above zero and in rising order")
        return starts

    def sizes(self) -> Collection[str]:
        return [self.measure or "employment"]

    def number_columns(self) -> list[str]:
        return self.weight_columns()

    def weight_columns(self) -> list[str]:
        return [self.weights] if self.weights else []


def _chosen_measure(columns: Collection[str], measure: str | None = None) -> str | None:
    return measure or next((name for name in get_args(Measure) if name in columns), None)


def lacks(columns: Collection[str]) -> str | None:
    """What a panel with these standard columns lacks for this study."""
    return None if _chosen_measure(columns) else "a size, such as employment or sales"
