"""The list of studies: every package under `firmdyn.studies` that has a `settings` module."""

import difflib
import functools
import importlib
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from types import ModuleType

from firmdyn._compat.conventions import study_by_convention
from firmdyn._compat.moved import MOVED
from firmdyn._compat.steps import ENTRY, PANEL
from firmdyn.core.contract import Study
from firmdyn.core.errors import InputError
from firmdyn.core.wording import nearest

HEADLINE = "fixed_at_birth"
"""The study that gives the main answer of a run."""
FOLDER = Path(__file__).parents[1] / "studies"


def part(name: str, module: str) -> ModuleType:
    """One of a study's modules, such as `answer`."""
    return importlib.import_module(f"firmdyn.studies.{name}.{module}")


def _unknown(what: str, names: Collection[str], known: Collection[str]) -> Iterator[str]:
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            yield f"{what} {name!r} does not exist." + (f" Did you mean {near[0]!r}?" if near else "")


@functools.cache
def _defined_in(module: str) -> list[str]:
    """The names that a module offers. They are read from its text, since importing it would load numpy."""
    module = MOVED.get(module, module)
    file = FOLDER.parent.joinpath(*module.split(".")[1:]).with_suffix(".py")
    text = file.read_text(encoding="utf-8") if file.is_file() else ""
    moved = [old.partition(":")[2] for old in MOVED if old.startswith(f"{module}:")]
    return [*re.findall(r"^(?:def )?(\w+)", text, re.MULTILINE), *moved]


def faults_of(declared: Study) -> Iterator[str]:
    """A sentence for each function, setting or table that `study.py` names and the study does not have."""
    settings, steps = declared.settings, declared.own_steps
    keys = [*settings.model_fields, *dir(settings), "seed"]
    tables = [PANEL, ENTRY, *(table for step in steps for table in step.writes.values())]
    for module, _, name in (declared.function(one).partition(":") for one in declared.functions()):
        yield from _unknown(f"In {module}, the function", [name], _defined_in(module))
    yield from _unknown("The setting", [key for read in settings.STEPS.values() for key in read], keys)
    yield from _unknown("The setting", declared.examined_with, keys)
    if steps or not declared.run_steps:
        yield from _unknown("The table", [*declared.aggregates, "estimates"], tables)
    for step in steps:
        yield from _unknown(f"For the step {step.name}, the table", list(step.reads.values()), tables)
        yield from _unknown(f"For the step {step.name}, the entry of STEPS", step.settings, settings.STEPS)
        counts = [step.shards.count, step.shards.size] if step.shards else []
        yield from _unknown(f"For the step {step.name}, the setting", list(filter(None, counts)), keys)


def _checked(name: str) -> Study:
    is_declared = (FOLDER / name / "study.py").is_file()
    try:
        declared: Study = part(name, "study").STUDY if is_declared else study_by_convention(name, FOLDER / name)
    except (AttributeError, TypeError, ModuleNotFoundError) as error:
        faults = [str(error) if str(error).endswith("?") else f"{error}."]
    else:
        faults = list(faults_of(declared)) if is_declared else []
        faults += [f"Its name must be that of its folder, not {declared.name!r}."] if declared.name != name else []
    if faults:
        raise InputError(f"The study in {FOLDER / name} cannot be used. {' '.join(faults)} See docs/adding-a-study.md.")
    return declared


@functools.cache
def contracts() -> dict[str, Study]:
    """What each study declares, by its name: the headline first, then the oldest paper."""
    found = [_checked(path.parent.name) for path in FOLDER.glob("*/settings.py")]
    return {one.name: one for one in sorted(found, key=lambda one: (one.name != HEADLINE, one.year, one.name))}


def contract(name: str) -> Study:
    if not isinstance(name, str) or name not in contracts():
        known = list(contracts())
        raise InputError(f"There is no study {name!r}. {nearest(str(name), known)} The studies: {', '.join(known)}.")
    return contracts()[name]


def studies() -> dict[str, ModuleType]:
    """Each study's `settings` module, in the same order."""
    return {name: study(name) for name in contracts()}


def study(name: str) -> ModuleType:
    """The `settings` module of one study."""
    return part(contract(name).name, "settings")
