"""Which headline numbers differ from those of the previous report.

The earlier numbers are kept among the logs. No rule reads or makes that file, so it makes no step stale, and no
estimate, table or export depends on it.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, TypeAdapter, ValidationError

from firmdyn.core.plan import Plan
from firmdyn.core.storage import write_text
from firmdyn.overview._macros import Number, headline_numbers
from firmdyn.overview.answers import Finding
from firmdyn.panel.groups import EVERYONE

MEMORY_FILE, CHANGES_FILE = "logs/headlines.json", "logs/changes.txt"
MOST_ON_SCREEN = 12
NO_NUMBER = "no number"


class _Quoted(BaseModel):
    """One study of one data set, as a report gave it."""

    inputs: list[str]
    """The digests of the user's files."""
    numbers: dict[str, str]


_MEMORY = TypeAdapter(dict[str, dict[str, _Quoted]])


def _in_words(number: Number) -> str:
    value, low, high = number.digits
    interval = f" [{low}, {high}]" if low and high else ""
    return (value or NO_NUMBER) + interval + (f" ({number.faults})" if number.faults else "")


def _quoted(plan: Plan, dataset: str, finding: Finding) -> _Quoted:
    numbers = {
        one.term if one.group == EVERYONE else f"group {one.group}, {one.term}": _in_words(one)
        for one in headline_numbers({dataset: [finding]})
    }
    return _Quoted(inputs=[digest for _, digest in plan.inputs.get(dataset, [])], numbers=numbers)


def _differences(before: _Quoted, now: _Quoted) -> Iterator[str]:
    for name in {**now.numbers, **before.numbers}:
        old, new = (one.numbers.get(name, NO_NUMBER) for one in (before, now))
        if old != new:
            yield f"{' '.join(name.split())}: was {old}, is {new}"


class Changes:
    """The headline numbers of a run against the earlier ones. Only a study that both runs have is compared."""

    def __init__(self, plan: Plan, datasets: Mapping[str, Sequence[Finding]], results: Path) -> None:
        self._plan, self._results = plan, results
        self._memory: dict[str, dict[str, _Quoted]] = {}
        with suppress(OSError, ValidationError):  # a first run, or a file that is damaged
            self._memory = _MEMORY.validate_json((results / MEMORY_FILE).read_bytes())
        self.by_heading: dict[str, list[str]] = {}
        for dataset, findings in datasets.items():
            now, known = {x.study: _quoted(plan, dataset, x) for x in findings}, self._memory.get(dataset, {})
            both = [study for study in now if study in known]
            lines = [f"{plan.part_name(x)}, {line}" for x in both for line in _differences(known[x], now[x])]
            is_revised = any(known[study].inputs != now[study].inputs for study in both)
            if lines or is_revised:
                cause = "The data changed" if is_revised else "The settings or the code changed"
                effect = "and so did these headline numbers:" if lines else "and no headline number did."
                self.by_heading[f"{plan.title(dataset)}: {cause.lower()} since the previous report, {effect}"] = lines
            self._memory[dataset] = known | now

    def remember(self) -> None:
        """Write the changes down. After a failure the earlier numbers stay, so that the mended run tells all."""
        lines = [x for heading, own in self.by_heading.items() for x in (heading, *(f"  - {one}" for one in own))]
        write_text("".join(f"{line}\n" for line in lines), self._results / CHANGES_FILE)
        if not any(part.failure for part in self._plan.parts):
            write_text(json.dumps(_MEMORY.dump_python(self._memory), indent=1), self._results / MEMORY_FILE)


def changes_for_screen(results: Path) -> list[str]:
    """The changes that the latest report found, cut to a screenful."""
    file = results / CHANGES_FILE
    lines = file.read_text(encoding="utf-8").splitlines() if file.is_file() else []
    more = len(lines) - MOST_ON_SCREEN
    return [*lines[:MOST_ON_SCREEN], f"The report and {file} have {more:,} more lines."] if more > 1 else lines
