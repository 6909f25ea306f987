"""The study's settings, and what it needs from a panel."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from firmdyn.core.errors import InputError
from firmdyn.core.options.checking import check_options
from firmdyn.core.options.conditions import Condition, parse_condition
from firmdyn.core.settings import Effort, Measure, SimulationSettings, Strict, StudySettings
from firmdyn.core.wording import nearest

PAPER = "firmdyn's own estimator"
YEAR = 2026
STUDY = "fixed_at_birth"
USUAL_MEASURES = ("employment", "sales")
OLDEST = 30
_RESERVED = (
    *("main", "with_last_years", "without_last_years", "without_last_two_years", "without_last_three_years"),
    *("with_zero_years", "no_survival_weights", "imputed_last_years", "no_industry_effects", "constant_shocks"),
    *("early_cohorts", "late_cohorts", "klette_raknerud", "abbring_campbell", "huber_pfaffermayr"),
    "pugsley_sedlacek_sterk",
)
"""These follow a measure in the names of the study's own models, as a variant's name does."""


class Settings(StudySettings):
    """The share of the variance of log size at each age that was fixed at birth, allowing for exit."""

    EFFORT: ClassVar[dict[Effort, dict[str, Any]]] = {"quick": {"starts": 32}, "paper": {"starts": 128}}
    SOURCES: ClassVar[tuple[str, ...]] = ("panel", "moments")
    STEPS: ClassVar[dict[str, tuple[str, ...]]] = {
        "outline": ("measures",),
        "histories": ("measures", "by", "max_age", "industry_effects", "controls", "weights"),
        "sample": (
            *("measures", "by", "age", "max_age", "min_firms"),
            *("min_cell", "industry_effects", "part_years", "threshold"),
            *("stocks", "shocks_by_size", "cohort_bands", "controls", "weights"),
        ),
        "some_fits": ("seed", "starts", "age", "max_age", "checks"),
        "fit": ("seed", "starts", "age", "max_age", "checks", "names"),
        "forecast": (
            *("measures", "by", "cohort_bands", "max_age", "min_firms"),
            *("industry_effects", "controls", "weights"),
        ),
    }

    measures: list[Annotated[str, Field(pattern=r"^[^/]+(/[^/]+)?$")]] | None = Field(None, min_length=1)
    """The sizes, each fitted apart: standard ones, other numeric columns, or ratios such as sales/employment."""
    controls: list[str] = Field(default_factory=list)
    """Characteristics at birth. As in Stata, i.NAME makes a column categories and c.NAME makes it a number."""
    weights: str | None = None
    """The column of sampling weights."""
    age: int = Field(10, ge=1, le=OLDEST)
    """The age of the headline. A panel that does not reach it gives its oldest."""
    max_age: int = Field(15, ge=3, le=OLDEST)
    """The oldest age to use."""
    min_firms: int = Field(30, ge=5)
    """An age is used while it has this many firms, beyond one for each cell and two for each earlier age."""
    industry_effects: bool = True
    """Compare firms within their industry as well as their cohort, where the panel has `industry`."""
    min_cell: int = Field(5, ge=1)
    """Cells of cohort and industry with fewer births are pooled within the cohort."""
    part_years: bool | Literal["detect"] = "detect"
    """Whether a firm's first and last sizes cover only some months. If so, last years are left out."""
    stocks: list[str] = Field(default_factory=list)
    """Measures that are stocks, such as deposits, and so have no part years. Capital always is one."""
    shocks_by_size: bool | Literal["detect"] = "detect"
    """Whether shocks are larger in small firms. If so, survivors' shocks are weighted to stand for all firms'."""
    cohort_bands: Annotated[int, Field(ge=2)] | Annotated[list[int], Field(min_length=2)] | None = None
    """Compare cohorts: so many bands of years of birth, or the bands that start in these years."""
    threshold: bool | Literal["detect"] = "detect"
    """Whether firms under some size are missing from the file. If so, the share is withheld."""
    starts: int | None = Field(None, ge=4)
    """Starts of the global search."""
    checks: bool = True
    """Also fit the checks and the papers' size processes."""
    forecasts: bool = True
    """Also forecast each young firm's size at the age of the headline."""
    names: dict[str, str] = Field(default_factory=dict)
    """Other words for the sentence and the figures, such as {firms: mines, sales/employment: productivity}."""
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Named changes to these settings, or to the rows with `where`, whose answers are shown side by side."""

    @field_validator("cohort_bands")
    @classmethod
    def _in_order(cls, bands: int | list[int] | None) -> int | list[int] | None:
        if isinstance(bands, list) and bands != sorted(set(bands)):
            raise ValueError("give each band's first year once, in rising order")
        if isinstance(bands, int) and bands > 100:
            raise ValueError("give the number of bands, or a list of the years in which they start")
        return bands

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        known = ["firms", *get_args(Measure), *(name for one in self._with_variants() for name in one.measures or ())]
        for key, names in (("names", self.names), ("stocks", self.stocks)):
            if unknown := [name for name in names if name not in known]:
                raise ValueError(f"{key}: {unknown[0]!r} is no measure of this study. {nearest(unknown[0], known)}")
        return self

    def _variant(self, name: str) -> Self:
        """These settings with a variant's changes. A variant has no checks, forecasts or variants of its own."""
        changes = {key: value for key, value in self.variants[name].items() if key != "where"}
        allowed = [key for key in type(self).model_fields if key not in ("checks", "forecasts", "variants")]
        if unknown := [key for key in changes if key not in allowed]:
            raise ValueError(f"variants: {name} cannot set {unknown[0]!r}. {nearest(unknown[0], [*allowed, 'where'])}")
        if not name.strip() or name in _RESERVED:
            raise ValueError(f"variants: {name!r} is empty, or is the name of a check or a paper. Choose another name")
        own = self.model_dump() | {"names": {}, "stocks": [], "checks": False, "forecasts": False, "variants": {}}
        try:
            self._conditions(name)
            changed = check_options(type(self), own | changes, "settings")
        except InputError as error:
            raise ValueError(f"variants: in {name}, {str(error).removesuffix('.')}") from None
        stocks = changed.stocks if "stocks" in changes else self.stocks
        return changed.model_copy(update={"names": self.names | changed.names, "stocks": stocks})

    def _variant_arguments(self, name: str, seed: int) -> dict[str, Any]:
        """The keyword arguments of a variant's step, as plain values. Nothing else reruns that step."""
        own = self._variant(name)
        own = own.model_copy(update={"starts": own.starts or self.starts})
        where = [condition.text for condition in self._conditions(name)]
        return {"name": name, "where": where, "sample": own.of_step("sample", seed), "fit": own.of_step("fit", seed)}

    def _conditions(self, name: str) -> list[Condition]:
        where = self.variants[name].get("where") or []
        return [parse_condition(str(text)) for text in (where if isinstance(where, list) else [where])]

    def _with_variants(self) -> list[Self]:
        return [self, *map(self._variant, self.variants)]

    def _measured_columns(self) -> list[str]:
        return [column for one in self._with_variants() for name in one.measures or () for column in _parts_of(name)]

    def _controls(self, prefix: str) -> list[str]:
        controls = [_split_control(name) for one in self._with_variants() for name in one.controls]
        return [column for own, column in controls if own == prefix]

    def sizes(self) -> Collection[str]:
        """A threshold would show in the usual ones, whichever are fitted."""
        return [*USUAL_MEASURES, *self.number_columns(), *self.other_columns()]

    def text_columns(self) -> list[str]:
        groups = [column for one in self._with_variants() for column in StudySettings.text_columns(one)]
        return list(dict.fromkeys([*groups, *self._controls("i.")]))

    def number_columns(self) -> list[str]:
        return list(dict.fromkeys([*self._measured_columns(), *self._controls("c."), *self.weight_columns()]))

    def other_columns(self) -> list[str]:
        tested = [condition.column for name in self.variants for condition in self._conditions(name)]
        return list(dict.fromkeys([*self._controls(""), *tested]))

    def weight_columns(self) -> list[str]:
        return list(dict.fromkeys(one.weights for one in self._with_variants() if one.weights))


def _parts_of(measure: str) -> list[str]:
    """The column of a measure, or the two columns of a ratio."""
    return [part.strip() for part in measure.split("/")]


def _split_control(control: str) -> tuple[str, str]:
    """A control's prefix, which is i., c. or nothing, and its column."""
    return (control[:2], control[2:]) if control[:2] in ("i.", "c.") else ("", control)


class Process(Strict):
    """The simulated process for log size. docs/studies/fixed_at_birth.md has its equations."""

    rho_u: float = Field(0.3, ge=0, le=1)
    rho_v: float = Field(0.9, ge=0, le=1)
    rho_w: float = Field(0.93, ge=0, le=1.05)
    var_theta: float = Field(0.3, ge=0)
    var_u: float = Field(0.15, ge=0)
    var_v: float = Field(0.45, ge=0)
    var_w: float = Field(0.08, ge=0)
    var_eps: float = Field(0.08, ge=0)
    var_z: float = Field(0.06, ge=0)


class Simulation(SimulationSettings):
    """A register with cohorts and incumbents, and exit by size and by chance."""

    births: int | None = Field(None, ge=1)
    """In the place of `firms`, which counts the incumbents too: the firms born within the panel."""
    years: int = Field(21, ge=2, le=100)
    """The length of the panel."""
    cohorts: int | None = Field(None, ge=1)
    """Firms are born in this many years from the second on; in all of them where this is left out."""
    incumbents: bool = True
    """Add the survivors of the twenty cohorts before the panel's second year."""
    process: Process = Process()
    exit_by_chance: float = Field(0.04, ge=0, lt=1)
    """The yearly rate of exit that does not depend on size."""
    exit_by_size: float = Field(1.5, ge=0)
    """The fall in the log-odds of exit for each log point of size; 0 for no such exit."""
    unrecorded_exit: bool = False
    """Exit follows the size that the firm would have had next year, which no file records."""
    fat_tails: bool = False
    """Shocks have Student's t distribution with five degrees of freedom."""
    whole_workers: bool = False
    """Employment is rounded, to one worker at least."""
    volatile_youth: bool = False
    """Lasting shocks have four times their variance at age 1, and the excess fades by a third each year."""
    volatile_small: bool = False
    """Shocks are larger in small firms: their standard deviation falls with the sixth root of size."""
    part_years: bool = False
    """A firm's first and last sizes cover one to twelve months."""
    threshold: float = Field(0, ge=0)
    """The file has no row with fewer workers."""
    new_identifiers: float = Field(0, ge=0, lt=1)
    """The yearly rate at which firms go on under a new identifier."""
    industries: int = Field(1, ge=1)
    """With more than one, each has its own level and trend."""
    birth_years: bool = False
    """The file states each firm's birth year."""
    characteristics: bool = False
    """Firms have a legal_form and a founder_age that predict their size, and sole proprietors exit more often."""
    sampled_share: float = Field(1, gt=0, le=1)
    """The file has the largest fifth of firms at birth, and this share of the rest, with a column `weight`."""


def chosen_measures(columns: Collection[str], measures: Collection[str] | None = None) -> list[str]:
    """The sizes to fit in a panel with these standard columns."""
    usual = [name for name in USUAL_MEASURES if name in columns]
    return list(dict.fromkeys(measures or usual) or [name for name in get_args(Measure) if name in columns][:1])


def sizes_to_read(columns: Collection[str], measures: Collection[str] | None = None) -> list[str]:
    """Those to fit, and the usual ones, in which a threshold would show."""
    return [
        name
        for name in dict.fromkeys([*chosen_measures(columns, measures), *USUAL_MEASURES])
        if name in columns and name in get_args(Measure)
    ]


def lacks(columns: Collection[str]) -> str | None:
    """What a panel with these standard columns lacks for this study."""
    return None if chosen_measures(columns) else "a size, such as employment or sales"
