"""What a whole command costs: time by the clock and on the processor, memory, and its dearest jobs."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

FIRMDYN = [sys.executable, "-c", "import sys; from firmdyn.cli import main; sys.exit(main())"]
IN_THE_HEADLINE = b"variance of log"


@dataclass
class Cost:
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    gigabytes: float = 0.0
    """The peak of all the command's processes together."""
    headline: tuple[float, float] | None = None
    """The seconds, and those of the processor, after which it was printed."""
    jobs: dict[str, float] = field(default_factory=dict)
    """Processor seconds by the job's log."""

    def slowest(self, count=8):
        names = sorted(self.jobs, key=self.jobs.get, reverse=True)[:count]
        return "; ".join(f"{name} {self.jobs[name]:.0f} s" for name in names)


def _ended_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _job_of(process):
    logs = [Path(file.path) for file in process.open_files() if file.path.endswith(".log")]
    own = [log for log in logs if "logs" in log.parts and "snakemake" not in log.name]
    return "/".join(own[0].with_suffix("").parts[own[0].parts.index("logs") - 1 :]).replace("/logs", "") if own else ""


def _look(run, cost, names):
    """Note the memory and each job's time, and return the processor seconds so far."""
    memory = spent = 0
    for process in [run, *run.children(recursive=True)]:
        with suppress(psutil.Error):
            times = process.cpu_times()
            memory, spent = memory + process.memory_info().rss, spent + sum(times[:4])
            names[process.pid] = names.get(process.pid) or _job_of(process)
            if names[process.pid]:
                cost.jobs[names[process.pid]] = times.user + times.system
    cost.gigabytes = max(cost.gigabytes, memory / 1e9)
    return spent


def measured(folder, *words, environment=None):
    """The cost of `firmdyn` with these words."""
    cost, names, started, before = Cost(), {}, time.perf_counter(), _ended_children()
    command, environment = [*FIRMDYN, *map(str, words)], os.environ | (environment or {})
    with (
        tempfile.NamedTemporaryFile() as screen,
        subprocess.Popen(command, cwd=folder, stdout=screen, env=environment) as run,
    ):
        while run.poll() is None:
            with suppress(psutil.Error):
                spent = _look(psutil.Process(run.pid), cost, names)
                if not cost.headline and IN_THE_HEADLINE in Path(screen.name).read_bytes():
                    cost.headline = time.perf_counter() - started, spent
            with suppress(subprocess.TimeoutExpired):
                run.wait(0.2)
    assert run.returncode == 0, words
    cost.seconds, cost.cpu_seconds = time.perf_counter() - started, _ended_children() - before
    return cost
