"""What every study's settings share. The Snakefile imports this, so it must not import numpy or pandas."""

import sys
from collections.abc import Collection, Mapping
from typing import Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, model_validator

Effort = Literal["quick", "paper"]
Measure = Literal["employment", "sales", "materials", "labor_cost", "capital", "value_added", "wage_bill"]
Published = Mapping[str, Any]
"""A paper's printed numbers: the content of its file in config/published."""
# Reading the settings' docstrings from the source is slow, and neither Snakemake nor its jobs show them.
_DESCRIBED = "snakemake" not in sys.modules


def _is_list(annotation: Any) -> bool:
    """Whether a key takes a list, or takes either a list or None."""
    if get_origin(annotation) in (list, tuple):
        return True
    others = [option for option in get_args(annotation) if option is not type(None)]
    return len(others) == 1 < len(get_args(annotation)) and _is_list(others[0])


_NO_WEIGHTS = (
    "this study is unweighted, and takes no sampling weights. Leave out `weights`, or use a study that takes them, "
    "such as fixed_at_birth"
)


class Strict(BaseModel):
    """A block of the config. A key that it does not know is an error."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=_DESCRIBED,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _one_value_is_a_list_of_one(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        lists = {key for key, field in cls.model_fields.items() if _is_list(field.annotation)}
        return {
            key: [one] if key in lists and isinstance(one, str | int | float) else one for key, one in given.items()
        }


class StudySettings(Strict):
    """The base of each study's `Settings`."""

    EFFORT: ClassVar[dict[Effort, dict[str, Any]]] = {"quick": {}, "paper": {}}
    """Values for the settings that the user left at None, such as the number of draws."""
    SOURCES: ClassVar[tuple[str, ...]] = ("panel",)
    """The kinds of data set that the study runs on: panel, published, moments."""

    STEPS: ClassVar[dict[str, tuple[str, ...]]] = {}
    """The settings that each step's function takes, `seed` among them. The study's rules name the same ones."""

    by: str | list[str] | None = None
    """Run once for each value of this column, or of these columns. A firm belongs to the first value that it has."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_sampling_weights(cls, given: Any) -> Any:
        """A study may have a block called `weights` that means something else, and that takes no column's name."""
        if isinstance(given, Mapping) and "weights" in given:
            field = cls.model_fields.get("weights")
            if field is None or (isinstance(field.default, BaseModel) and isinstance(given["weights"], str)):
                raise ValueError(_NO_WEIGHTS)
        return given

    def at_effort(self, effort: Effort) -> Self:
        """These settings, with the effort's default in the place of each that was left at None."""
        return self.model_copy(update={k: v for k, v in self.EFFORT[effort].items() if getattr(self, k) is None})

    def of_step(self, step: str, seed: int) -> dict[str, Any]:
        """The keyword arguments of a step's function, as plain values."""
        return self.named(self.STEPS[step], seed)

    def named(self, names: Collection[str], seed: int) -> dict[str, Any]:
        """These settings as plain values. A name may also be `seed`, or a property that follows from settings."""
        values = {**self.model_dump(mode="json"), "seed": seed}
        return {name: values[name] if name in values else getattr(self, name) for name in names}

    def sizes(self) -> Collection[str] | None:
        """The sizes that the sample reads, so that the others need no memory. None stands for all."""
        return None

    def text_columns(self) -> list[str]:
        """Columns that the panel must carry for these settings, whether or not they are standard."""
        return [self.by] if isinstance(self.by, str) else list(self.by or ())

    def number_columns(self) -> list[str]:
        """Further columns that the panel must carry as numbers, such as a measure of the user's own."""
        return []

    def other_columns(self) -> list[str]:
        """Further columns that the panel must carry, as numbers if they hold quantities and as text if codes."""
        return []

    def weight_columns(self) -> list[str]:
        """The columns of sampling weights that the study uses."""
        return []

    def _measured_columns(self) -> list[str]:
        """Those of `number_columns` that are measures, or parts of a ratio. Only these are ever summed."""
        return []


class SimulationSettings(Strict):
    """The base of each study's `Simulation`."""

    firms: int | None = Field(None, ge=1)
    """The number of firms; the study chooses where this is left out."""
