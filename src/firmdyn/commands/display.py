"""What a run shows while it works: one live display on a terminal, and elsewhere a few plain lines."""

import sys
import time
from dataclasses import dataclass, field

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

QUIET_SECONDS = 60
MOST_JOBS_SHOWN = 12


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"


@dataclass
class Running:
    """A running job, with the progress that it has reported."""

    label: str
    what: str = ""
    done: int = 0
    total: int | None = None
    since: float = field(default_factory=time.monotonic)

    @property
    def count(self) -> str:
        return f"{self.done} of {self.total} {self.what}" if self.total else ""


@dataclass
class State:
    total: int = 0
    done: int = 0
    running: dict[str, Running] = field(default_factory=dict)
    since: float = field(default_factory=time.monotonic)

    @property
    def count(self) -> str:
        return f"{self.done} of {self.total} steps" if self.total else "planning the steps"

    @property
    def elapsed(self) -> str:
        return clock(time.monotonic() - self.since)


class Lines:
    """Shows progress as plain lines, for a log file or a pipe."""

    def __init__(self, state: State, quiet_seconds: float = QUIET_SECONDS) -> None:
        self.state, self.quiet_seconds, self.last_said = state, quiet_seconds, time.monotonic()

    def say(self, text: str, style: str = "", *, is_error: bool = False) -> None:
        print(text, file=sys.stderr if is_error else sys.stdout, flush=True)
        self.last_said = time.monotonic()

    def refresh(self) -> None:
        if time.monotonic() - self.last_said >= self.quiet_seconds:
            jobs = [f"{job.label} ({job.count})" if job.count else job.label for job in self.state.running.values()]
            self.say(f"[{self.state.elapsed}] At work, {self.state.count}: {'; '.join(jobs[:3]) or 'waiting'}")

    def close(self) -> None:
        pass


class Screen(Lines):
    """Shows progress as a live display on a terminal. Messages scroll above it, and it is erased at the end."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.live = Live(console=Console(), auto_refresh=False, transient=True, redirect_stderr=False)
        self.live.start()

    def say(self, text: str, style: str = "", *, is_error: bool = False) -> None:
        if is_error and not sys.stderr.isatty():
            super().say(text, is_error=True)
        else:
            self.live.console.print(Text(text, style="red" if is_error else style), soft_wrap=True)

    def _drawn(self) -> RenderableType:
        state, grid = self.state, Table.grid(padding=(0, 2))
        grid.add_column(no_wrap=True, max_width=max(self.live.console.width - 50, 20))
        grid.add_column(width=16)
        grid.add_column(no_wrap=True)
        grid.add_column(no_wrap=True, max_width=24)
        grid.add_row(Text("All", "bold"), ProgressBar(state.total or None, state.done), state.elapsed, state.count)
        for job in list(state.running.values())[:MOST_JOBS_SHOWN]:
            elapsed = clock(time.monotonic() - job.since)
            grid.add_row(Text(job.label), ProgressBar(job.total, job.done), elapsed, Text(job.count))
        more = len(state.running) - MOST_JOBS_SHOWN
        return Group(grid, Text(f"and {more} more")) if more > 0 else grid

    def refresh(self) -> None:
        if time.monotonic() - self.last_said >= 0.25:
            self.live.update(self._drawn(), refresh=True)
            self.last_said = time.monotonic()

    def close(self) -> None:
        self.live.stop()


def display_for(state: State, *, live: bool) -> Lines:
    return Screen(state) if live and sys.stdout.isatty() and not Console().is_dumb_terminal else Lines(state)
