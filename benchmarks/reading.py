"""From CSV to panel.parquet, against pyarrow's bare read of the same file. Needs 4 GB of free disk.

Given a commit, it compares this reader with that commit's instead.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

YEARS = 20
TIMED = """
import sys, time
import pyarrow, pyarrow.csv
from firmdyn.reading.read import read_panel
from firmdyn.core.storage import write_batches
pyarrow.set_cpu_count(2)
started, used = time.perf_counter(), time.process_time()
{}
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(time.perf_counter() - started, int(peak) * 1024 / 1e9, time.process_time() - used)
"""
BARE = "pyarrow.csv.read_csv(sys.argv[1])"
OURS = (
    "panel = read_panel(sys.argv[1], threads=2); write_batches(panel.batches(), sys.argv[1] + '.parquet', panel.origin)"
)


def write_csv(path, rows, by_year):
    rng, firms = np.random.default_rng(1), rows // YEARS
    writer = None
    for part in np.split(np.arange(rows), YEARS):
        firm, year = (part % firms, part // firms) if by_year else divmod(part, YEARS)
        table = pa.table(
            {
                "firm": pc.utf8_lpad(pa.array(firm).cast(pa.string()), 8, "0"),
                "year": 2000 + year,
                "industry": 10 + firm % 80,
                "employment": np.ceil(rng.lognormal(2, 1.3, len(part))).astype(int),
                "sales": rng.lognormal(7, 1.5, len(part)).round(2),
            }
        )
        options = pyarrow.csv.WriteOptions(quoting_style="none")
        writer = writer or pyarrow.csv.CSVWriter(path, table.schema, write_options=options)
        writer.write_table(table)
    writer.close()


def run(statement, path, **environment):
    """In a process of its own: seconds, peak gigabytes and the processors' seconds."""
    command = [sys.executable, "-c", TIMED.format(statement), path]
    return tuple(map(float, subprocess.check_output(command, env=os.environ | environment).split()))


def measure(statement, path):
    return min(run(statement, path) for _ in range(3))


def against_pyarrow(by_year):
    times = []
    for rows in (5_000_000, 50_000_000):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "firms.csv"
            write_csv(path, rows, by_year)
            (bare, *_), (ours, peak, _) = measure(BARE, path), measure(OURS, path)
        times.append(ours)
        print(
            f"{rows:,} rows sorted by {'year' if by_year else 'firm'}: {ours:.1f} s against {bare:.1f} s, "
            f"ratio {ours / bare:.1f}, {peak:.1f} GB (target 4)"
        )
    print(f"  time grows {times[1] / times[0]:.1f}-fold (target 12)")


def against_commit(commit, by_year, rows=5_000_000):
    """The two take turns, so that other work on the machine slows both alike."""
    with tempfile.TemporaryDirectory() as folder:
        path, root = Path(folder) / "firms.csv", Path(__file__).parents[1]
        write_csv(path, rows, by_year)
        archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=root)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        runs = [[run(OURS, path, PYTHONPATH=f"{place}/src") for place in (root, folder)] for _ in range(7)]
    ours, theirs = np.median(runs, axis=0)
    clock, memory, processor = ours / theirs
    print(
        f"{rows:,} rows sorted by {'year' if by_year else 'firm'}, against {commit}: time {clock:.2f} (target 1.1), "
        f"processor time {processor:.2f}, memory {memory:.2f}"
    )


for by_year in (False, True):
    if len(sys.argv) > 1:
        against_commit(sys.argv[1], by_year)
    else:
        against_pyarrow(by_year)
