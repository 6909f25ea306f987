"""Which of a run's files an export is to hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from firmdyn.core import registry
from firmdyn.core.errors import InputError
from firmdyn.core.plan import DATA_CHECK, Part, Plan
from firmdyn.core.wording import nearest
from firmdyn.overview.first_answer import first_answer

CONTENTS = ("everything", "headline")
HEADLINE_FILES = ("summary", "sample", "share", "share_curves", "estimates")


def _stems(part: Part) -> set[str]:
    """Return the names of a part's files, without suffixes.

    The headline study also has `moments` and `share_curves`, which only the export writes.
    """
    return {Path(file).stem for file in part.files} | (
        {"moments", "share_curves"} if part.name == registry.HEADLINE else set()
    )


@dataclass(frozen=True)
class Choice:
    content: str = "everything"
    studies: Sequence[str] = ()
    exhibits: Sequence[str] = ()
    """The chosen exhibits, each named like `table_3` or `klette_raknerud/table_3`."""

    @property
    def is_brief(self) -> bool:
        """Whether only some exhibits are chosen. The report is then one page of those exhibits."""
        return self.content == "headline" or bool(self.exhibits)

    def as_options(self) -> list[str]:
        content = ["--content headline"] if self.content == "headline" else []
        return [*content, *(f"--study {name}" for name in self.studies), *(f"--exhibit {x}" for x in self.exhibits)]

    def _check(self, plan: Plan) -> None:
        if self.content not in CONTENTS:
            raise InputError(f"--content must be {' or '.join(CONTENTS)}, not {self.content!r}.")
        if self.content == "headline" and self.exhibits:
            raise InputError("--content headline chooses its own exhibits. Leave out either that or --exhibit.")
        ran = list(dict.fromkeys(part.name for part in plan.parts if part.name in registry.contracts()))
        for name in self.studies:
            if registry.contract(name).name not in ran:
                raise InputError(f"--study {name}: the run has only {', '.join(ran)}. Choose among these.")

    def _exhibits(self, parts: list[Part]) -> list[tuple[Part, set[str] | None]]:
        stems = [(part, _stems(part)) for part in parts if part.name != DATA_CHECK]
        known = [name for part, own in stems for stem in sorted(own) for name in (stem, f"{part.name}/{stem}")]
        for name in self.exhibits:
            if name not in known:
                raise InputError(f"--exhibit {name}: the chosen studies have no such file. {nearest(name, known)}")
        chosen = [(part, {x for x in own if {x, f"{part.name}/{x}"} & set(self.exhibits)}) for part, own in stems]
        return [(part, own) for part, own in chosen if own]

    def of(self, plan: Plan, results: Path) -> list[tuple[Part, set[str] | None]]:
        """Return each chosen part of the run with the stems of its chosen files, or with None if all are chosen."""
        self._check(plan)
        parts = [part for part in plan.parts if not self.studies or part.name in self.studies]
        if self.exhibits:
            return self._exhibits(parts)
        if self.content != "headline":
            return [(part, None) for part in parts]
        if not (first := first_answer(plan.model_copy(update={"parts": parts}), results)):
            raise InputError(f"{results} has no answer to export: every study failed. See its report.")
        own = [part for part in parts if part.dataset == first.dataset and part.name != DATA_CHECK]
        if first.headline:
            return [(part, set(HEADLINE_FILES)) for part in own if part.name == registry.HEADLINE]
        return [(part, set(HEADLINE_FILES[:2])) for part in own]
