"""A small panel and config on which all studies run, with names that test the quoting of every layer."""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from firmdyn.core.resources import published
from firmdyn.simulation import simulated_panel

FIRMDYN = Path(sys.executable).with_name("firmdyn")
DATASET = 'l\'été "q" (x) $y'
GROUPS = ("<b>R&D_50%</b>", "=1+1")
TINY = '../é/{z} "tiny"'
SEED = 5
SETTINGS = {
    "klette_raknerud": {"measures": ["sales"], "starts": 0, "bootstrap_models": ["univariate"]},
    "huber_pfaffermayr": {"age_groups": [], "size_classes": []},
    "abbring_campbell": {
        **{"models": ["stationary"], "bootstrap_models": ["stationary"], "horizon": 4, "starts": 0},
        **{"table_draws": 12, "histories": 1000},
    },
    "pugsley_sedlacek_sterk": {"starts": 0},
    "lentz_mortensen": {
        **{"types": 2, "starts": 1, "profile": [], "panels": 2, "search_panels": 2, "iterations": 3},
        **{"covariance_draws": 100, "substitution": 0.8},
    },
}
SETTINGS = {study: {**settings, "by": "industry", "draws": 4} for study, settings in SETTINGS.items()}


def small_panel():
    options = {"firms": 900, "years": 8, "entrants": True}
    panel = simulated_panel("lentz_mortensen", published("lentz_mortensen"), options, SEED)[0]
    firm = pd.factorize(panel["firm"])[0]
    industry = np.where(firm % 300 == 7, TINY, np.take(GROUPS, firm % 2))
    return panel.assign(firm="secret-" + panel["firm"], industry=industry)


def write_small_run(folder, shard_size=2, name=None, **of_dataset):
    """Write the panel and the config, and return the config's path."""
    folder.mkdir(parents=True, exist_ok=True)
    small_panel().to_csv(folder / "my {firms}.csv", index=False)
    studies = {study: {**settings, "shard_size": shard_size} for study, settings in SETTINGS.items()}
    studies["fixed_at_birth"] = {"by": "industry", "measures": ["sales"], "checks": False, "starts": 8, "min_firms": 10}
    studies["demography"] = {"by": "industry"}
    dataset = {"path": "my {firms}.csv", "missing": [], "studies": studies, **of_dataset}
    (folder / "config.yaml").write_text(
        yaml.safe_dump({"seed": SEED, "datasets": {name or DATASET.replace("(x)", "{x}"): dataset}})
    )
    return folder / "config.yaml"


def rules_run(done):
    """The rule of each job that Snakemake ran, or would run, when it was given options."""
    return sorted(re.findall(r"^(?:local)?rule (\w+):$", done.stdout + done.stderr, re.MULTILINE))
