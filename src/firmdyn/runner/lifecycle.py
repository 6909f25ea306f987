"""What a Snakemake run does before its first job, and after one has failed."""

import os
import socket
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from firmdyn.core.errors import InputError, disk_fault
from firmdyn.core.job_records import failure_in
from firmdyn.core.plan import FAILURES_FILE, Plan
from firmdyn.runner import preload
from firmdyn.runner.events import EVENTS, complain
from firmdyn.runner.locks import OWNER, claim, die_with_owner


@contextmanager
def refusing() -> Iterator[None]:
    """End the run over a user's mistake. Snakemake would wrap the exception in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        complain(disk_fault(error) if isinstance(error, OSError) else str(error), is_users=True)
        os._exit(2)


def take_over(workflow: Any) -> None:
    """Claim the working directory, unless this is a dry run or a cluster's job."""
    if not workflow.is_main_process:
        os.environ.pop(OWNER, None)
        os.environ.pop(EVENTS, None)
        os.environ.pop(preload.ADDRESS, None)  # or the job could run outside its allocation
        # The nodes may share their disk, and differ in their processors.
        os.environ.setdefault("NUMBA_CACHE_DIR", str(Path.cwd() / ".snakemake/firmdyn/numba" / socket.gethostname()))
    elif not workflow.output_settings.dryrun:
        die_with_owner()
        claim(Path.cwd(), unlocking="--unlock" in sys.argv)
        os.environ[OWNER] = str(os.getpid())
        if "--unlock" not in sys.argv:
            _spare_other_locks()


def _spare_other_locks() -> None:
    """Snakemake ends a run by removing its whole folder of locks, with those of other workflows that are at work."""

    def delete_own(persistence: Any) -> None:
        while persistence._lockfile:
            Path(persistence._lockfile.popitem()[1]).unlink(missing_ok=True)

    if module := sys.modules.get("snakemake.persistence.file"):
        module.FilePersistence._delete_locks = delete_own


def before_jobs(workflow: Any, datasets: Collection[str], results: str) -> None:
    with refusing():
        _refuse_unquotable_names(workflow, datasets, results)
    preload.start()
    if workflow.local_exec and not any(word.startswith("--max-jobs-per") for word in sys.argv):
        # Under the default limit of jobs a second, each job leaves a timer that wakes the scheduler ever after.
        workflow.scheduler.job_rate_limiter = None


def _refuse_unquotable_names(workflow: Any, datasets: Collection[str], results: str) -> None:
    """Snakemake puts these names into a cluster job's command without quoting them for the shell."""
    if workflow.executor_plugin.common_settings.non_local_exec:
        for name in (*datasets, str(Path.cwd()), results):
            if signs := " ".join(sorted(set(name) & set("'\"`$\\" + ("," if name in datasets else "")))):
                raise InputError(
                    f"Snakemake cannot pass the name {name} to a cluster's job. Rename it without {signs}."
                )


def report_what_finished(workflow: Any, plan: Plan, results: str) -> None:
    """The report, with the reason in the place of each part that is missing or out of date."""
    from firmdyn.overview.assemble import write_overview

    waiting = set(workflow.dag.needrun_jobs())
    producers = {str(file): job for job in waiting for file in job.output}
    if f"{results}report.html" not in producers:
        return

    def causes(job: Any) -> set[str]:
        earlier = waiting & set(workflow.dag.dependencies[job])
        return set().union(*map(causes, earlier)) if earlier else {failure_in(job.rule.name, Path(job.log[0]))}

    for part in plan.parts:
        jobs = {producers[results + file] for file in part.files if results + file in producers}
        part.failure = " ".join(sorted(set().union(*map(causes, jobs))))
    try:
        if not all(part.failure for part in plan.parts):
            write_overview(plan, Path(results))
        Path(results + FAILURES_FILE).unlink(missing_ok=True)  # so that the next run makes the report again
    except OSError as error:
        complain(disk_fault(error), is_users=True)
