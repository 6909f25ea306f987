"""The cores and the memory that this process may use, which in a container or an allocation are not the host's."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

MEMBERSHIP, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _folders(controller: str, membership: Path, groups: Path) -> Iterator[Path]:
    """Yield the folders of the process's control group and of each group above it, in either version of cgroups."""
    with suppress(OSError):
        for line in membership.read_text(encoding="utf-8", errors="replace").splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                yield from (groups / controllers / folder for folder in (own, *own.parents))


def _numbers(*files: Path) -> list[int]:
    """Read the limits in these files. The list is empty if a file is absent or says that there is no limit."""
    with suppress(OSError, ValueError):
        numbers = [int(word) for file in files for word in file.read_bytes().split()]
        return numbers if min(numbers) > 0 else []
    return []


def usable_cores(membership: Path = MEMBERSHIP, groups: Path = GROUPS) -> int:
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for folder in _folders("cpu", membership, groups):
        if quota := _numbers(folder / "cpu.max") or _numbers(folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us"):
            limits.append(math.ceil(quota[0] / quota[1]))
    return min(limits)


def usable_megabytes(membership: Path = MEMBERSHIP, groups: Path = GROUPS) -> int:
    limits = [psutil.virtual_memory().total]
    for folder in _folders("memory", membership, groups):
        limits += _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")
    return min(limits) // 10**6
