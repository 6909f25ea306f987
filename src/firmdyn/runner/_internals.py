"""All that firmdyn reads of Snakemake beyond its documented interface. It changes nothing there.

If a later Snakemake has moved one of these things, the function that reads it gives a safe answer. The run then makes
the same files, and loses only its display of progress and its report of a run that failed.
"""

import functools
import logging
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def _or_else(
    fallback: Callable[[], Any],
) -> Callable[[Callable[_Arguments, _Answer]], Callable[_Arguments, _Answer]]:
    def decorate(read: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
        @functools.wraps(read)
        def guarded(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
            try:
                return read(*arguments, **keywords)
            except (AttributeError, ImportError, KeyError, TypeError):
                return fallback()

        return guarded

    return decorate


@dataclass(frozen=True)
class WaitingJob:
    """A job that the run has yet to finish."""

    rule: str
    wildcards: dict[str, str]
    inputs: list[str]
    outputs: list[str]
    log: str | None
    is_on_cluster: bool


@_or_else(lambda: not any(word.startswith("--target-jobs") for word in sys.argv))
def is_main_process(workflow: Any) -> bool:
    """False in the Snakemake that runs a single job on a cluster's node."""
    return bool(workflow.is_main_process)


@_or_else(lambda: False)
def is_dry_run(workflow: Any) -> bool:
    return bool(workflow.output_settings.dryrun)


@_or_else(lambda: False)
def is_module(workflow: Any) -> bool:
    """Whether another workflow is loading this one, at the time of the call."""
    return not workflow.modifier.is_main_snakefile()


@_or_else(lambda: True)
def will_run_rules_in(workflow: Any, folder: Path) -> bool:
    """Whether a job that has yet to finish comes from a rule file under this folder."""
    files = {job.rule.snakefile for job in workflow.dag.needrun_jobs()}
    return any(folder in Path(file).resolve().parents for file in files if file)


@_or_else(lambda: "--cache" in sys.argv)
def uses_the_cache(workflow: Any) -> bool:
    return workflow.workflow_settings.cache is not None


@_or_else(lambda: False)
def uses_a_cluster(workflow: Any) -> bool:
    return bool(workflow.executor_plugin.common_settings.non_local_exec)


@_or_else(dict)
def waiting_jobs(workflow: Any) -> dict[int, WaitingJob]:
    """The jobs that have yet to finish, by the numbers that Snakemake's messages give them."""
    return {
        workflow.dag.jobid(job): WaitingJob(
            rule=job.rule.name,
            wildcards=dict(job.wildcards_dict),
            inputs=list(map(str, job.input)),
            outputs=list(map(str, job.output)),
            log=str(job.log[0]) if job.log else None,
            is_on_cluster=uses_a_cluster(workflow) and not job.is_local,
        )
        for job in workflow.dag.needrun_jobs()
    }


@_or_else(lambda: None)
def listen(handler: logging.Handler) -> None:
    """Pass Snakemake's messages to the handler too."""
    from snakemake.logging import logger

    logger.addHandler(handler)


def event_of(record: logging.LogRecord) -> tuple[str | None, int | None]:
    """The kind of one of those messages, such as `job_finished`, and the number of its job."""
    fields = vars(record)
    return fields.get("event"), fields.get("jobid", fields.get("job_id"))
