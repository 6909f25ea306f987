"""A study that has no `study.py`, and is known by the names in its other modules."""

import difflib
import importlib
from pathlib import Path
from types import ModuleType

from firmdyn.core.contract import RawData, Simulator, Study

CONVENTIONS = {
    "settings": ("PAPER", "YEAR", "Settings", "lacks", "Simulation", "SOURCES", "recognise"),
    "answer": ("ASSUMES", "answers", "EXAMINED_WITH", "shares_from_birth"),
    "simulate": ("simulate_published", "true_shares", "MEASURE", "FROM_BIRTH", "DESCRIPTION"),
}
"""The names by which a study without a `study` module is read. It has a rule file of its own."""


def _part(name: str, module: str) -> ModuleType:
    return importlib.import_module(f"firmdyn.studies.{name}.{module}")


def study_by_convention(name: str, folder: Path) -> Study:
    for module, known in CONVENTIONS.items():
        has = vars(_part(name, module)) if (folder / f"{module}.py").is_file() else {}
        for wanted in (one for one in known if one not in has):
            if near := difflib.get_close_matches(wanted, has, n=1, cutoff=0.87):
                raise AttributeError(f"{module}.py has {near[0]!r}. Did you mean {wanted!r}?")
    settings, answer = _part(name, "settings"), _part(name, "answer")
    simulator = raw = None
    if hasattr(settings, "Simulation"):
        given = vars(_part(name, "simulate"))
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
