"""The files of one part of a run that may be released."""

import shutil
from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from firmdyn import registry
from firmdyn.config import Config, Disclosure
from firmdyn.errors import EstimationError, isolated
from firmdyn.plan import DATA_CHECK, Part
from firmdyn.report.context import Context
from firmdyn.report.disclosure import CELL_COLUMNS, Screen
from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables
from firmdyn.storage import read_origin, read_parquet, write_csv, write_parquet

FOR_THE_CHECKER = ["top_two_share", "n_behind"]


@dataclass
class Released:
    files: list[str] = field(default_factory=list)
    cells: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=CELL_COLUMNS))
    reason: str = "it is not drawn from screened aggregates"
    """Why the part's other files stay behind."""


def _copy(files: list[str], results: Path, out: Path) -> list[str]:
    for file in files:
        (out / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(results / file, out / file)
    return files


def _in_folder(part: Part, folder: str, names: Container[str]) -> Iterator[str]:
    return (file for file in part.files if Path(file).parent.name == folder and Path(file).stem in names)


def _screened(part: Part, config: Config, rules: Disclosure, results: Path, out: Path) -> Released:
    """Screen the study's aggregates, and draw its exhibits again from what is left."""
    release, folder = registry.part(part.name, "release"), f"{part.dataset}/{part.name}"
    screen = Screen(rules.min_firms, rules.top_two_share)
    frames = screen.screen(
        {name: read_parquet(results / folder / f"{name}.parquet") for name in release.AGGREGATES},
        **{
            key.lower(): getattr(release, key)
            for key in ("MODELLED", "COUNTS", "SINGLE_VALUES")
            if hasattr(release, key)
        },
    )
    cells = screen.cells()
    if frames["estimates"].empty:
        return Released(cells=cells, reason="every group is suppressed")

    origin = read_origin(results / folder / "estimates.parquet")
    try:
        with isolated():
            tables, charts = release.exhibits(frames, Context(origin=origin, **config.context(part.dataset, part.name)))
    except EstimationError:
        return Released(cells=cells, reason="its exhibits cannot be drawn without the suppressed cells")
    if (cells["suppressed_because"] != "").any():
        note = "Disclosure control has left out any group, cell or point with too few firms, or two dominant ones."
        tables = {name: x if x.origin else replace(x, notes=[*x.notes, note]) for name, x in tables.items()}
        charts = {name: x if x.origin else replace(x, caption=f"{x.caption} {note}") for name, x in charts.items()}
    drawn = {"tables": list(_in_folder(part, "tables", tables)), "figures": list(_in_folder(part, "figures", charts))}
    write_tables(tables, [out / file for file in drawn["tables"]], origin)
    write_figures(charts, [out / file for file in drawn["figures"]], origin)

    moments = release.moment_files(frames) if hasattr(release, "moment_files") else {}
    numbers = {
        name: x.drop(columns=FOR_THE_CHECKER, errors="ignore")
        for name, x in {**moments, "estimates": frames["estimates"]}.items()
    }
    for name, frame in numbers.items():
        write_csv(frame, out / folder / f"{name}.csv", origin)
    write_parquet(numbers["estimates"], out / folder / "estimates.parquet", origin)
    made = {
        *drawn["tables"],
        *drawn["figures"],
        f"{folder}/estimates.parquet",
        *(f"{folder}/{name}.csv" for name in numbers),
    }
    return Released([file for file in dict.fromkeys([*part.files, *sorted(made)]) if file in made], cells)


def release_part(part: Part, config: Config, rules: Disclosure, results: Path, out: Path) -> Released:
    if part.failure:
        return Released(reason="the step failed")
    if part.name == DATA_CHECK:
        return Released(reason="the data check can name rows and small counts")
    if not part.dataset or config.datasets[part.dataset].kind != "panel":  # no firm's row went into these
        return Released(_copy(part.files, results, out))
    return _screened(part, config, rules, results, out)
