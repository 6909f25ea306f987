"""From the events of a run to what its user sees."""

import importlib
import shutil
import textwrap
from pathlib import Path

from firmdyn.commands.display import Lines, Running, State, display_for
from firmdyn.core.plan import DATA_CHECK, Part, Plan
from firmdyn.core.registry import HEADLINE, contracts
from firmdyn.core.registry import part as part_of
from firmdyn.runner.events import Event


def wrapped(text: str, indent: str = "") -> str:
    width = min(shutil.get_terminal_size((1000, 24)).columns, 1000)
    return textwrap.fill(text, width - 1, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def _label(rule: str, wildcards: dict[str, str], plan: Plan) -> str:
    """Such as "Spanish manufacturers: fit, Klette and Raknerud"."""
    name = next((name for name in contracts() if name in rule), "")
    step = " ".join(rule.replace(name, "").replace("_", " ").split())
    step += f", {plan.short_name(name)}" if name else ""
    return f"{plan.title(wildcards['dataset'])}: {step}" if "dataset" in wildcards else step.capitalize()


class Follower:
    """With `verbose`, Snakemake's own messages are on the screen, and the errors among them."""

    def __init__(self, folder: Path, *, verbose: bool) -> None:
        self.results, self.verbose, self.state = folder, verbose, State()
        self.display: Lines = display_for(self.state, live=not verbose)
        self.plan = Plan(config={}, parts=[], inputs={})
        self.awaited: list[tuple[Part, set[str]]] = []
        self.errors: dict[str, bool] = {}
        """For each error's text, whether it is the user's to mend."""

    def take(self, event: Event) -> None:
        getattr(self, f"_{event.pop('kind')}")(**event)

    def _planned(self, plan: dict, results: str, jobs: int, files: list[str]) -> None:
        self.plan, self.prefix, self.state.total = Plan(**plan), results, jobs
        self.results /= results
        stale = {file.removeprefix(results) for file in files}
        self.awaited = [(part, stale & set(part.files)) for part in self.plan.parts]
        if any(part.name == HEADLINE and awaited for part, awaited in self.awaited):
            # The first jobs need no attention, so there is time now to import what will word the answer.
            importlib.import_module("firmdyn.overview.first_answer")
            part_of(HEADLINE, "exhibits.headline")

    def _started(self, job: str, rule: str, wildcards: dict[str, str]) -> None:
        self.state.running[job] = Running(_label(rule, wildcards, self.plan))

    def _progress(self, job: str, what: str, done: int, total: int) -> None:
        if running := self.state.running.get(job):
            running.what, running.done, running.total = what, done, total

    def _note(self, dataset: str, text: str) -> None:
        self.display.say(wrapped(f"  {self.plan.title(dataset)}: {text}" if dataset else f"  {text}", "    "), "dim")

    def _finished(self, job: str, files: list[str]) -> None:
        self.state.running.pop(job, None)
        self.state.done += 1
        made = {file.removeprefix(self.prefix) for file in files}
        for part, awaited in self.awaited:
            if not awaited & made:
                continue
            awaited -= made
            if part.name == HEADLINE and part.file("estimates.parquet") in made:
                self._answer(part)
            if not awaited and part.name != DATA_CHECK:
                self.display.say(f"[{self.state.elapsed}] Done: {self.plan.heading(part)}")

    def _answer(self, part: Part) -> None:
        from firmdyn.overview.first_answer import headline_of

        headline = headline_of(part, self.results)
        said = f"{headline.foreseen_sentence} {headline.sentence}".strip()
        self.display.say(wrapped(f"[{self.state.elapsed}] {self.plan.title(part.dataset)}: {said}", "    "), "bold")

    def _failed(self, job: str) -> None:
        self.state.running.pop(job, None)

    def _error(self, text: str, is_users: bool) -> None:
        if text not in self.errors and not self.verbose:
            self.display.say(text, is_error=True)
        self.errors[text] = is_users
