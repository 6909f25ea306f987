import os

import pytest

from firmdyn.commands import run
from firmdyn.numerics.machine import usable_cores, usable_megabytes

LIMITS = {
    "version 2": (
        "0::/job/step\n",
        {"job/cpu.max": "50000 100000", "job/memory.max": "3000000", "job/step/cpu.max": "max 1"},
    ),
    "version 1": (
        "3:cpu,cpuacct:/job\n2:memory:/job\n",
        {
            "cpu,cpuacct/job/cpu.cfs_quota_us": "100000",
            "cpu,cpuacct/job/cpu.cfs_period_us": "100000",
            "cpu,cpuacct/cpu.cfs_quota_us": "-1",
            "memory/job/memory.limit_in_bytes": "3000000",
        },
    ),
}


@pytest.mark.parametrize("version", LIMITS)
def test_cores_and_memory_follow_the_control_group(tmp_path, monkeypatch, version):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(64), raising=False)
    membership, files = LIMITS[version]
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path / "membership", tmp_path) == 1
    assert usable_megabytes(tmp_path / "membership", tmp_path) == 3


def test_cores_follow_the_affinity_where_there_is_no_control_group(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {3, 4, 9}, raising=False)
    assert usable_cores(tmp_path / "none", tmp_path) == 3


@pytest.mark.parametrize(("cores", "usable", "for_jobs"), [(2, 24_000, 4250), (8, 4000, 3250), (1, 600, 750)])
def test_the_jobs_budget_leaves_room_for_the_runs_own_processes(monkeypatch, cores, usable, for_jobs):
    monkeypatch.setattr(run, "usable_megabytes", lambda: usable)
    assert run._limits(cores, [])[-1] == f"mem_mb={for_jobs}"
