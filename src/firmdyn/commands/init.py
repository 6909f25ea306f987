"""`firmdyn init`: a commented config, written from the studies' own settings so that it cannot fall behind them."""

import json
from pathlib import Path

from firmdyn.core.errors import InputError
from firmdyn.core.registry import contracts
from firmdyn.core.storage import write_text

HEAD = """\
# Run this with: firmdyn run config.yaml
seed: 20011
effort: quick  # or paper: the papers' own numbers of draws, replications and starts
clean_figures: false  # true, for a manuscript: each figure's caption and source go into files beside it

datasets:
  my_firms:  # the name of the folder under results/
    builtin: Snmesp  # 738 Spanish firms, to try things out. For your own data, replace this line by the next three.
    # path: firms.csv  # relative to this file
    # columns: {firm: id, year: yr, employment: emp, sales: turnover}  # standard name: yours
    # logged: []  # the standard names of the columns that hold logarithms
    studies:  # remove a study that you do not want; uncomment a setting to change it
"""
EXAMPLE_COLUMNS = ("firm", "year", "employment", "sales")


def example() -> str:
    lines = []
    for name, study in contracts().items():
        lack = study.lacks(EXAMPLE_COLUMNS)
        lines.append(f"      # {name}:  # needs {lack}" if lack else f"      {name}:")
        for key, default in study.settings().at_effort("quick").model_dump(mode="json").items():
            description = " ".join((study.settings.model_fields[key].description or "").split())
            lines.append(f"        # {key}: {json.dumps(default)}  # {description}")
    return HEAD + "\n".join(lines) + "\n"


def write_example(folder: Path) -> Path:
    path = folder / "config.yaml"
    if path.exists():
        raise InputError(f"{path} exists already, and was left as it is. Choose another folder, or remove it.")
    write_text(example(), path)
    return path
