"""How to read a user's file. Each of these is a key of a data set in the config."""

import codecs
import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from firmdyn.core._findings import CHECKS
from firmdyn.core.columns import _CHANGES, SIZES, STANDARD
from firmdyn.core.errors import InputError
from firmdyn.core.options.conditions import Condition, as_number, parse_condition
from firmdyn.core.settings import Strict
from firmdyn.core.wording import nearest


def _check(names: Iterable[str], known: Sequence[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{name!r} is not {what}. {nearest(name, known)}")


def _as_one(headings: Sequence[str]) -> str:
    """Write several headings as one text. A heading's own comma gets a space after it, which matching ignores."""
    return headings[0] if len(headings) == 1 else ",".join(re.sub(r",(?=\S)", ", ", one) for one in headings)


def _as_several(theirs: str) -> list[str]:
    """The headings that a text lists. Only a comma with no space after it separates two."""
    return re.split(r",(?=\S)", theirs)


class Reading(Strict):
    """How to read a file of firms."""

    columns: dict[str, str | None] = Field(default_factory=dict)
    """The file's name for each standard column; null leaves one out.

    A list, or a,b with no space, gives the headings that a column has in different files. For `firm`, all that a file
    has of them make up the identifier.
    """
    logged: list[str] = Field(default_factory=list)
    """The standard columns that the file holds as natural logarithms."""
    log1p: list[str] = Field(default_factory=list)
    """The standard columns that the file holds as ln(1 + size)."""
    levels: list[str] = Field(default_factory=list)
    """The standard columns that are in levels although they look like logarithms or bands."""
    missing: list[float | str] | None = None
    """Codes that stand for a missing number, such as -9 or 9999. An empty list says that there are none."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file leaves it open."""
    encoding: str | None = None
    """The encoding of a text, Stata, SAS or SPSS file, such as cp1250."""
    sheet: str | None = None
    """The sheet of a workbook, or the data frame in an R file. With "*", all of a workbook's sheets are joined."""
    short_rows: Literal["error", "pad"] = "error"
    """pad: a row with fewer fields than the header has left out empty ones at its end."""
    duplicates: Literal["error", "sum", "sum_all"] = "error"
    """For several rows of one firm and period. sum adds them after dropping exact copies; sum_all adds those too."""
    where: list[str] = Field(default_factory=list)
    """Conditions that a row must meet to be read, such as indfmt = INDL, sales > 0 or sales is not missing."""
    births_from: int | None = Field(None, ge=0, le=2200)
    """The first year in which a first appearance is a birth. Firms that are seen earlier have no known birth year."""
    entry: Literal["birth", "unknown"] | None = None
    """Whether a firm's first appearance is its birth, or says nothing of its age. If left out, the data are judged."""
    entry_is_birth: bool = True
    """False where firms enter the file at any age, so that only `birth_year` or `age` dates a birth."""
    entry_by_change: str | None = None
    """A condition, such as entry_reason = merger, split, that a row meets if its firm's entry is no real birth."""
    exit_by_change: str | None = None
    """A condition, such as exit_reason = merger, split, that a row meets if its firm's exit is no real death."""
    left_censored_year: int | None = Field(None, ge=0, le=2200)
    """Firms that are dated in or before this year, such as the register's first, have an unknown birth year."""
    deflator: str | dict[int, Annotated[float, Field(gt=0)]] | None = None
    """A price index that divides every size but employment: a column of the file, or a value for each year."""
    accept: list[str] = Field(default_factory=list)
    """The checks to overrule, because the firms are really as they seem. Each message gives its check's name."""
    unmeasured: list[Literal["repeats", "frozen", "interpolated", "imputed"]] = Field(default_factory=list)
    """Sizes of these kinds were not measured, and are read as missing."""

    @field_validator("columns", mode="before", json_schema_input_type=dict[str, str | list[str] | None])
    @classmethod
    def _lists_as_text(cls, columns: Any) -> Any:
        def text(theirs: Any) -> Any:
            is_list = isinstance(theirs, list | tuple) and theirs and all(isinstance(one, str) for one in theirs)
            return _as_one(theirs) if is_list else theirs

        return {name: text(theirs) for name, theirs in columns.items()} if isinstance(columns, dict) else columns

    @field_validator("where", mode="before")
    @classmethod
    def _conditions_as_text(cls, value: Any) -> Any:
        """One condition stands for a list of one, and `column: value` for `column = value`."""
        texts = []
        for entry in value if isinstance(value, list | tuple) else [value]:
            if not isinstance(entry, dict):
                texts.append(str(entry))
                continue
            for column, values in entry.items():
                listed = values if isinstance(values, list) else [values]
                texts.append(f'"{column}" = ' + ", ".join(f'"{one}"' for one in listed))
        return [parse_condition(text).text for text in texts]

    @field_validator(*_CHANGES, mode="before")
    @classmethod
    def _one_condition(cls, value: Any) -> Any:
        if value is None:
            return None
        try:
            texts = cls._conditions_as_text(value)
        except InputError as error:
            raise InputError(f"{error}. A column of 0 and 1 needs no condition: name it under `columns:`") from None
        if len(texts) != 1:
            raise InputError("give one condition, which may list several values, such as reason = merger, split")
        return texts[0]

    @field_validator("missing")
    @classmethod
    def _quoted_numbers(cls, codes: list[float | str] | None) -> list[float | str] | None:
        numbers = [as_number(code) if isinstance(code, str) else code for code in codes or ()]
        pairs = zip(codes or (), numbers, strict=True)
        return codes and [code if number is None else number for code, number in pairs if code != "none"]

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(encoding or "utf-8").name)
        except LookupError:
            raise ValueError(f"{encoding!r} is no encoding. Usual ones are utf-8, cp1252 and cp1250") from None
        return encoding

    @model_validator(mode="after")
    def _standard_names(self) -> Self:
        _check(self.columns, STANDARD, "a standard column")
        _check(self.accept, CHECKS, "the name of a check")
        _check([*self.logged, *self.log1p, *self.levels], SIZES, "the standard name of a size")
        if (self.births_from is not None or self.entry == "birth") and (
            self.entry == "unknown" or not self.entry_is_birth
        ):
            raise InputError("entry, births_from and entry_is_birth disagree on whether entry is birth. Keep one")
        for name in self._change_conditions():
            if self.columns.get(name):
                raise InputError(f"{name} is given both as a column and as a condition. Keep one")
        first, censored = self.births_from, self.left_censored_year
        if first is not None and censored is not None and first <= censored:
            raise InputError(f"births_from and left_censored_year disagree on the firms of {first}. Keep one")
        return self

    def _change_conditions(self) -> dict[str, Condition]:
        """The condition for each flag of a change that is given as one."""
        return {name: parse_condition(text) for name in _CHANGES if (text := getattr(self, name))}

    def conditions(self) -> list[Condition]:
        return [parse_condition(text) for text in self.where]

    def missing_numbers(self) -> list[float]:
        return [code for code in self.missing or () if not isinstance(code, str)]

    def missing_texts(self) -> list[str]:
        return [code for code in self.missing or () if isinstance(code, str)]
