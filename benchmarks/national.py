"""The headline on a national register, on two cores. Name some of the CASES to run only those.

The register is simulated, with twenty industries, employment and sales, and is stored as Parquet.
"""

import sys
import tempfile
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from support.releases import BASELINE, check_out, environment_for
from support.runs import measured

import firmdyn
from firmdyn.core.resources import workflow_root

CASES = ("speed", "growth", "groups")
BIRTHS = 2_120_000
"""These give 20 million rows."""
HEADLINE = ["--study", "fixed_at_birth", "--cores", 2]


def write_register(path, copies=1):
    """A larger register repeats the firms under other identifiers."""
    rows = pa.Table.from_pandas(firmdyn.simulate(births=BIRTHS, fat_tails=True, industries=20))
    rows = rows.replace_schema_metadata(None)
    with pq.ParquetWriter(path, rows.schema) as writer:
        for copy in range(copies):
            prefix, nothing = (pa.scalar(text, rows["firm"].type) for text in (str(copy), ""))
            writer.write_table(rows.set_column(0, "firm", pc.binary_join_element_wise(prefix, rows["firm"], nothing)))
    return path


def run(name, file, scratch, *words, root=None):
    environment = environment_for(root or workflow_root(), scratch)
    cost = measured(scratch, "run", file, "--out", scratch / name, *words, environment=environment)
    headline = f"the headline after {cost.headline[0]:.1f} s, " if cost.headline else ""
    print(f"{name}: {headline}all in {cost.seconds:.1f} s, {cost.cpu_seconds:.0f} CPU s and {cost.gigabytes:.1f} GB")
    print(f"  slowest jobs: {cost.slowest(10)}", flush=True)
    return cost


def speed(file, now, scratch):
    started = time.perf_counter()
    rows = len(pq.read_table(file))
    print(f"pyarrow reads the {rows:,} rows in {time.perf_counter() - started:.1f} s")
    if not check_out(scratch / "checkout"):
        print(f"The comparison is skipped: it needs a git clone that has commit {BASELINE}.")
        return
    before = run(BASELINE, file, scratch, *HEADLINE, root=scratch / "checkout")
    print(
        f"  The headline comes {before.headline[0] / now.headline[0]:.2f} times as fast as at {BASELINE}, and the "
        f"whole run, which now has forecasts too, {before.seconds / now.seconds:.2f} times."
    )


def growth(now, scratch):
    large = run("100 million rows", write_register(scratch / "large.parquet", copies=5), scratch, *HEADLINE)
    print(f"  That is {large.seconds / now.seconds:.1f} times as long as 20 million rows.")


def groups(scratch):
    """Each group has 1,000 births. The headline fits employment alone, without its checks."""
    for count in (50, 200):
        panel = firmdyn.simulate(births=1000 * count, industries=count).drop(columns="sales")
        panel.attrs.clear()
        panel.to_parquet(file := scratch / f"{count}.parquet")
        run(f"{count} groups, the headline", file, scratch, *HEADLINE, "--by", "industry", "--set", "checks=false")
        run(f"{count} groups, the demography", file, scratch, "--study", "demography", "--cores", 2, "--by", "industry")


def main(cases, scratch):
    if {"speed", "growth"} & set(cases):
        now = run("20 million rows", file := write_register(scratch / "register.parquet"), scratch, *HEADLINE)
        if "speed" in cases:
            speed(file, now, scratch)
        if "growth" in cases:
            growth(now, scratch)
    if "groups" in cases:
        groups(scratch)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main([case for case in CASES if case in sys.argv[1:] or not sys.argv[1:]], Path(folder))
