"""What made a set of results: the inputs, the versions and the time that the jobs took."""

import platform
from importlib.metadata import version
from pathlib import Path

from firmdyn import __version__
from firmdyn.core.job_records import read_record
from firmdyn.core.plan import CROSS_EXAMINATION, Plan
from firmdyn.report.table import Row, Table

PACKAGES = ("snakemake", "numpy", "scipy", "pandas", "pyarrow", "numba", "matplotlib")


def versions() -> dict[str, str]:
    system = {"firmdyn": __version__, "Python": platform.python_version(), platform.system(): platform.machine()}
    return system | {name: version(name) for name in PACKAGES}


def job_times(logs: Path) -> list[tuple[float, float]]:
    """For each finished job that has a log under this folder or of this name: seconds of work, and of start-up."""
    files = [*logs.rglob("*.log"), *filter(Path.is_file, [logs.with_suffix(".log")])]
    return [(record.work, record.start_up) for record in map(read_record, files) if record and not record.fault]


def times_table(plan: Plan, results: Path) -> Table:
    steps = dict.fromkeys((part.dataset, name) for part in plan.parts if part.dataset for name in ("panel", part.name))
    folders = {step: results / step[0] / "logs" / step[1] for step in steps}
    if any(part.name == CROSS_EXAMINATION for part in plan.parts):
        folders["", CROSS_EXAMINATION] = results / CROSS_EXAMINATION / "logs"
    rows: list[Row] = [
        {
            "Data set": plan.title(dataset),
            "Step": plan.part_name(name),
            "Jobs": len(times),
            "Seconds": sum(map(sum, times)),
        }
        for (dataset, name), folder in folders.items()
        if (times := job_times(folder))
    ]
    return Table("Run times", rows, ["Summed over the jobs, each as it last ran, with its start-up."], digits=1)


def inputs_table(plan: Plan) -> Table:
    rows: list[Row] = [
        {"Data set": plan.title(dataset), "File": name, "SHA-256": digest}
        for dataset, files in plan.inputs.items()
        for name, digest in files
    ]
    return Table("Input files", rows or [{"File": "None: all data came with firmdyn or were simulated."}])
