"""The list of studies: every package under `firmdyn.studies` that has a `settings` module."""

import difflib
import functools
import importlib
from pathlib import Path
from types import ModuleType

from firmdyn.contract import Study
from firmdyn.errors import InputError

HEADLINE = "fixed_at_birth"
"""The study whose answer is firmdyn's."""


@functools.cache
def studies() -> dict[str, ModuleType]:
    """Each study's `settings` module by the study's name, the headline first, then the oldest paper."""
    names = [path.parent.name for path in (Path(__file__).parent / "studies").glob("*/settings.py")]
    modules = {name: importlib.import_module(f"firmdyn.studies.{name}.settings") for name in names}
    return dict(sorted(modules.items(), key=lambda item: (item[0] != HEADLINE, item[1].YEAR, item[0])))


@functools.cache
def contracts() -> dict[str, Study]:
    """What each study declares, in the same order. One without a `study` module has a rule file instead."""
    return {
        name: part(name, "study").STUDY
        if (Path(__file__).parent / "studies" / name / "study.py").is_file()
        else Study(name=name, settings=module.Settings)
        for name, module in studies().items()
    }


def study(name: str) -> ModuleType:
    """The `settings` module of one study."""
    if not isinstance(name, str) or name not in studies():
        nearest = difflib.get_close_matches(str(name), studies(), n=1, cutoff=0)[0]
        raise InputError(f"There is no study {name!r}. Did you mean {nearest!r}? The studies: {', '.join(studies())}.")
    return studies()[name]


def part(name: str, module: str) -> ModuleType:
    """One of a study's other modules, such as `answer`. These import numpy, so they are loaded only when needed."""
    return importlib.import_module(f"firmdyn.studies.{name}.{module}")
