"""The study's settings."""

from collections.abc import Collection
from typing import Any, ClassVar

from pydantic import Field

from firmdyn.core.settings import Effort, StudySettings


class Settings(StudySettings):
    """Whether growth depends on size and age."""

    EFFORT: ClassVar[dict[Effort, dict[str, Any]]] = {"quick": {"draws": 200}, "paper": {"draws": 2000}}

    draws: int | None = Field(None, ge=0)
    """Bootstrap draws."""
    shard_size: int = Field(500, ge=1)
    """Bootstrap draws in one job."""

    def sizes(self) -> Collection[str]:
        return ["employment"]
