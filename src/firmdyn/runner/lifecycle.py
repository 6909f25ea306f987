"""What a Snakemake run does before its first job, and after one has failed."""

import functools
import logging
import os
import shlex
import socket
import stat
import sys
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from firmdyn.core.errors import InputError, disk_fault
from firmdyn.core.job_records import failure_in
from firmdyn.core.plan import FAILURES_FILE, Plan
from firmdyn.core.resources import workflow_root
from firmdyn.runner import preload
from firmdyn.runner._inputs import forget_earlier_runs
from firmdyn.runner._internals import (
    event_of,
    is_dry_run,
    is_main_process,
    is_module,
    listen,
    uses_a_cluster,
    uses_the_cache,
    waiting_jobs,
    will_run_rules_in,
)
from firmdyn.runner.events import _RUN, EVENTS, complain
from firmdyn.runner.locks import OWNER, _end_at_once, claim, die_with_owner, only_looks


@contextmanager
def refusing() -> Iterator[None]:
    """End the run over a user's mistake. Snakemake would wrap the exception in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        complain(disk_fault(error) if isinstance(error, OSError) else str(error), is_users=True)
        _end_at_once(2)


def _refuse_open_cache() -> None:
    """Snakemake lets everyone read and write the files in its cache, so only their folder can protect them."""
    named = os.environ.get("SNAKEMAKE_OUTPUT_CACHE")
    if named is None or not (folder := Path(named).resolve()).is_dir():
        return  # Snakemake reports this itself.
    if sys.platform == "win32":
        return  # There a file takes its folder's access list, which Snakemake does not change.
    if all(place.stat().st_mode & stat.S_IXOTH for place in (folder, *folder.parents)):
        raise InputError(
            f"--cache would put microdata in {folder}, where every user of this machine could read them. Close the "
            f"folder with `chmod 700 {shlex.quote(str(folder))}`, or run without --cache."
        )


class _ClaimBeforeOwnJobs(logging.Handler):
    """In another workflow, claims the folder only if some job is firmdyn's. A module's `onstart` is never called."""

    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self.workflow, self.has_claimed = workflow, False

    def emit(self, record: logging.LogRecord) -> None:
        # Snakemake lists the jobs before it starts any. A checkpoint can add more by the time that it has finished.
        if self.has_claimed or event_of(record)[0] not in ("run_info", "job_finished", "job_info"):
            return
        if will_run_rules_in(self.workflow, workflow_root() / "rules"):
            self.has_claimed = True
            try:
                claim(Path.cwd(), unlocking=False)
            except InputError as error:
                complain(str(error), is_users=True)
                sys.exit(2)  # Unwinding lets Snakemake take down its own locks.


def take_over(workflow: Any) -> None:
    """Claim the working directory, unless this is a cluster's job or changes none of firmdyn's results."""
    if not is_main_process(workflow):
        os.environ.pop(OWNER, None)
        os.environ.pop(EVENTS, None)
        os.environ.pop(preload.ADDRESS, None)  # or the job could run outside its allocation
        # The nodes may share their disk, and differ in their processors.
        os.environ.setdefault("NUMBA_CACHE_DIR", str(Path.cwd() / ".snakemake/firmdyn/numba" / socket.gethostname()))
        return
    forget_earlier_runs()
    os.environ.setdefault("PYTHONIOENCODING", ":backslashreplace")  # A terminal may lack a letter that a job prints.
    words = sys.argv[1:] if "snakemake" in sys.argv[0] else []  # A program that calls Snakemake has its own options.
    if is_dry_run(workflow) or only_looks(words):
        return
    if uses_the_cache(workflow):
        _refuse_open_cache()
    die_with_owner()
    if is_module(workflow) and not any(word.startswith(("--unlock", "--delete-", "--cleanup-")) for word in words):
        listen(_ClaimBeforeOwnJobs(workflow))
    else:
        claim(Path.cwd(), unlocking="--unlock" in sys.argv)
    os.environ[OWNER] = str(os.getpid())
    os.environ[_RUN] = uuid.uuid4().hex


def before_jobs(workflow: Any, datasets: Collection[str], results: str) -> None:
    with refusing():
        _refuse_unquotable_names(workflow, datasets, results)
    preload.start()


def _refuse_unquotable_names(workflow: Any, datasets: Collection[str], results: str) -> None:
    """Snakemake puts these names into a cluster job's command without quoting them for the shell."""
    if uses_a_cluster(workflow):
        for name in (*datasets, str(Path.cwd()), results):
            if signs := " ".join(sorted(set(name) & set("'\"`$\\" + ("," if name in datasets else "")))):
                raise InputError(
                    f"Snakemake cannot pass the name {name} to a cluster's job. Rename it without {signs}."
                )


def report_what_finished(workflow: Any, plan: Plan, results: str) -> None:
    """The report, with the reason in the place of each part that is missing or out of date."""
    from firmdyn.overview.assemble import write_overview

    producers = {file: job for job in waiting_jobs(workflow).values() for file in job.outputs}
    if f"{results}report.html" not in producers:
        return

    @functools.cache
    def causes(missing: str) -> set[str]:
        job = producers[missing]
        earlier = [file for file in job.inputs if file in producers]
        return set().union(*map(causes, earlier)) if earlier else {failure_in(job.rule, Path(job.log or job.rule))}

    for part in plan.parts:
        missing = [results + file for file in part.files if results + file in producers]
        part.failure = " ".join(sorted(set().union(*map(causes, missing))))
    try:
        if not all(part.failure for part in plan.parts) or Path(f"{results}report.html").exists():
            write_overview(plan, Path(results))
        Path(results + FAILURES_FILE).unlink(missing_ok=True)  # so that the next run makes the report again
    except OSError as error:
        complain(disk_fault(error), is_users=True)
