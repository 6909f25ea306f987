"""Inside Snakemake: follow the jobs, tell the front door of them, and try no job again whose data are at fault."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from firmdyn.core.errors import INTERNAL_ERROR
from firmdyn.core.job_records import read_record, record_file
from firmdyn.core.plan import FAILURES_FILE, Plan
from firmdyn.runner.events import complain, tell


class Watcher(logging.Handler):
    def __init__(self, workflow: Any, results: str) -> None:
        super().__init__()
        self.failures = Path(results + FAILURES_FILE)
        self.jobs = {workflow.dag.jobid(job): job for job in workflow.dag.needrun_jobs() if job.log}

    def emit(self, record: logging.LogRecord) -> None:
        job = self.jobs.get(vars(record).get("jobid", vars(record).get("job_id")))
        if job is None:
            return
        event, log = vars(record).get("event"), str(job.log[0])
        if event == "job_info":
            with suppress(OSError):
                record_file(Path(log)).unlink()
            tell("started", job=log, rule=job.rule.name, wildcards=dict(job.wildcards_dict))
        elif event == "job_finished":
            tell("finished", job=log, files=list(map(str, job.output)))
        elif event == "job_error":
            self._explain(job)
            tell("failed", job=log)

    def _explain(self, job: Any) -> None:
        if str(self.failures) in job.input:
            for line in self.failures.read_text(encoding="utf-8").splitlines():
                tell("error", text=line if line.startswith(INTERNAL_ERROR) else INTERNAL_ERROR + line, is_users=False)
        record = read_record(Path(job.log[0]))
        if record is None or not record.fault:
            return
        if not job.is_local and not job.dag.workflow.local_exec:  # its own words went to the cluster's log
            complain(record.message, is_users=record.fault != "program")
        if record.fault == "input":
            job.attempt = job.restart_times + 1


def watch_jobs(workflow: Any, plan: Plan, results: str) -> None:
    from snakemake.logging import logger

    watcher = Watcher(workflow, results)
    files = [str(file) for job in watcher.jobs.values() for file in job.output]
    tell("planned", plan=plan.model_dump(mode="json"), results=results, jobs=len(watcher.jobs), files=files)
    logger.addHandler(watcher)
