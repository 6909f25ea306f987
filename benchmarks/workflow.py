"""Short runs, and the gain from a second core. Name `quick` or `cores` to run only that."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from support.runs import measured


def quick(folder):
    print(f"firmdyn --help: {min(measured(folder, '--help').seconds for _ in range(5)):.2f} s (target 0.3)")
    measured(folder, "simulate", "huber_pfaffermayr", "--out", "firms.csv", "--firms", 1000)
    cost = measured(folder, "run", "firms.csv", "--study", "huber_pfaffermayr", "--cores", 2)
    print(f"1,000 firms and one closed-form study: {cost.seconds:.1f} s (target 20)")


def cores(folder):
    """The median of three pairs of whole commands that run only the shards, after the steps before them."""
    simulation = {"study": "klette_raknerud", "years": 12}
    datasets = {
        "firms": {"simulation": simulation, "studies": {"klette_raknerud": {"starts": 0}}},
        "paper": {"published": True, "studies": ["huber_pfaffermayr"]},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump({"effort": "paper", "datasets": datasets}))
    shards = {
        "a bootstrap of 1,000 draws": ("results/firms/klette_raknerud/bootstrap", 1000, 50),
        "the Monte Carlo study of 20,000 replications": ("results/paper/huber_pfaffermayr/monte_carlo", 20_000, 2500),
    }

    def seconds(count, files):
        return measured(
            folder, "run", "config.yaml", "--cores", count, "--", *files, "--force", "--quiet", "all"
        ).seconds

    for name, (place, total, size) in shards.items():
        seconds(2, [f"{place}/0-0.parquet"])
        files = [f"{place}/{first}-{first + size - 1}.parquet" for first in range(0, total, size)]
        one, two = np.array([[seconds(count, files) for count in (1, 2)] for _ in range(3)]).T
        print(f"Two cores against one on {name}: {np.median(one / two):.2f} times (target 1.7)")
        print(f"  each pair: {np.round(one / two, 2)}, from {one.round()} s and {two.round()} s")


if __name__ == "__main__":
    for benchmark in (quick, cores):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                benchmark(Path(scratch))
