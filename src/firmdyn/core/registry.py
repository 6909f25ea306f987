"""The list of studies: every package under `firmdyn.studies` that has a `settings` module."""

import difflib
import functools
import importlib
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from types import ModuleType

from firmdyn.core.contract import ENTRY, PANEL, RawData, Simulator, Study
from firmdyn.core.errors import InputError
from firmdyn.core.wording import nearest

HEADLINE = "fixed_at_birth"
"""The study whose answer is firmdyn's."""
FOLDER = Path(__file__).parents[1] / "studies"
CONVENTIONS = {
    "settings": ("PAPER", "YEAR", "Settings", "lacks", "Simulation", "SOURCES", "recognise"),
    "answer": ("ASSUMES", "answers", "EXAMINED_WITH", "shares_from_birth"),
    "simulate": ("simulate_published", "true_shares", "MEASURE", "FROM_BIRTH", "DESCRIPTION"),
}
"""The names by which a study without a `study` module is read. It has a rule file of its own."""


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
    """From the text, since an import would bring numpy into every command."""
    file = FOLDER.parent.joinpath(*module.split(".")[1:]).with_suffix(".py")
    return re.findall(r"^(?:def )?(\w+)", file.read_text(encoding="utf-8"), re.MULTILINE) if file.is_file() else []


def faults_of(declared: Study) -> Iterator[str]:
    """Whatever the declaration names and the study does not have."""
    settings, steps = declared.settings, declared.steps
    keys = [*settings.model_fields, *dir(settings), "seed"]
    tables = [PANEL, ENTRY, *(table for step in steps for table in step.writes.values())]
    for module, _, name in (declared.function(one).partition(":") for one in declared.functions()):
        yield from _unknown(f"In {module}, the function", [name], _defined_in(module))
    yield from _unknown("The setting", [key for read in settings.STEPS.values() for key in read], keys)
    yield from _unknown("The setting", declared.examined_with, keys)
    yield from _unknown("The table", [*declared.aggregates, "estimates"], tables)
    for step in steps:
        yield from _unknown(f"For the step {step.name}, the table", list(step.reads.values()), tables)
        yield from _unknown(f"For the step {step.name}, the entry of STEPS", step.settings, settings.STEPS)
        counts = [step.shards.count, step.shards.size] if step.shards else []
        yield from _unknown(f"For the step {step.name}, the setting", list(filter(None, counts)), keys)


def _by_convention(name: str) -> Study:
    for module, known in CONVENTIONS.items():
        has = vars(part(name, module)) if (FOLDER / name / f"{module}.py").is_file() else {}
        for wanted in (one for one in known if one not in has):
            if near := difflib.get_close_matches(wanted, has, n=1, cutoff=0.87):
                raise AttributeError(f"{module}.py has {near[0]!r}. Did you mean {wanted!r}?")
    settings, answer = part(name, "settings"), part(name, "answer")
    simulator = raw = None
    if hasattr(settings, "Simulation"):
        given = vars(part(name, "simulate"))
        described = {key.lower(): given[key] for key in ("MEASURE", "FROM_BIRTH", "DESCRIPTION") if key in given}
        simulator = Simulator(settings.Simulation, **described)
    if hasattr(settings, "SOURCES"):
        raw = RawData(settings.SOURCES, getattr(settings, "recognise", lambda files: None))
    return Study(
        **{key.lower(): getattr(settings, key) for key in ("PAPER", "YEAR", "Settings", "lacks")},
        name=name,
        assumes=answer.ASSUMES,
        examined_with=getattr(answer, "EXAMINED_WITH", {}),
        shares_from_birth="answer:shares_from_birth" if hasattr(answer, "shares_from_birth") else None,
        simulator=simulator,
        raw=raw,
    )


def _checked(name: str) -> Study:
    is_declared = (FOLDER / name / "study.py").is_file()
    try:
        declared: Study = part(name, "study").STUDY if is_declared else _by_convention(name)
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
