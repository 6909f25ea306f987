"""Exporting a census of 1,000,000 firms with all seven studies. Given a folder, it keeps the run there for next time.

The run has no bootstrap and short searches, which changes nothing that the export has to do.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import yaml
from support import panels
from support.runs import measured

QUICK = {"draws": 0, "starts": 0}
STUDIES = {
    "fixed_at_birth": {"starts": 4},
    "demography": {},
    "klette_raknerud": QUICK,
    "huber_pfaffermayr": {"draws": 0},
    "abbring_campbell": {**QUICK, "models": ["stationary"], "table_draws": 0},
    "pugsley_sedlacek_sterk": QUICK,
    "lentz_mortensen": {
        **{"draws": 0, "starts": 1, "repeats": 0, "profile": [], "iterations": 1, "panels": 2, "search_panels": 2},
        **{"covariance_draws": 100, "substitution": 0.8, "weight": "diagonal"},
    },
}


def main(folder):
    if not (folder / "results" / "report.html").exists():
        panels.census().to_parquet(folder / "census.parquet")
        config = {"datasets": {"census": {"path": "census.parquet", "studies": STUDIES}}}
        (folder / "config.yaml").write_text(yaml.safe_dump(config))
        print(f"the run: {measured(folder, 'run', 'config.yaml', '--cores', 1).cpu_seconds:.0f} CPU s", flush=True)
    shutil.rmtree(folder / "export", ignore_errors=True)
    cost = measured(folder, "export")
    print(
        f"the export: {cost.cpu_seconds:.0f} CPU s, which is {cost.cpu_seconds / 120:.2f} of the target; "
        f"{cost.seconds:.0f} s by the clock, {cost.gigabytes:.1f} GB"
    )


with tempfile.TemporaryDirectory() as scratch:
    main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
