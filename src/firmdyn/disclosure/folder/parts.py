"""The files of one part of a run that may be released."""

import pkgutil
import shutil
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from firmdyn.core import registry
from firmdyn.core.config import Config
from firmdyn.core.errors import EstimationError, isolated
from firmdyn.core.options.disclosure import Disclosure
from firmdyn.core.plan import DATA_CHECK, Part
from firmdyn.core.storage import column_names, read_origin, read_parquet, write_csv, write_parquet
from firmdyn.disclosure.declaration import LEDGER, Run
from firmdyn.disclosure.declared import check_columns, declaration
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.disclosure.rounding import rounded_table
from firmdyn.disclosure.screening import ScreenedStudy, new_study, screen_together
from firmdyn.disclosure.suppression import Verdict, cells_frame
from firmdyn.panel.stored import read_firms
from firmdyn.report.context import Context, Exhibits
from firmdyn.report.figure import write_figures
from firmdyn.report.render import write_tables
from firmdyn.report.table import Table

FOR_THE_CHECKER = ["top_two_share", "n_behind"]
_ADDED_TABLES = ("share_curves", "forecast_checks")
SUPPRESSION_NOTE = "Disclosure control has left out any group, cell or point that could tell of a few firms."


@dataclass
class Released:
    files: list[str] = field(default_factory=list)
    cells: pd.DataFrame = field(default_factory=lambda: cells_frame([]))
    reason: str = "it is not drawn from screened aggregates"
    """Why the part's other files stay behind."""
    tables: dict[str, Table] = field(default_factory=dict)
    study: ScreenedStudy | None = None
    """The screened study. It is None if the files use no firm's data."""

    @property
    def verdicts(self) -> list[Verdict]:
        return [verdict for verdict in self.study.screen.seen if verdict.is_listed] if self.study else []

    def failures(self) -> Counter[str]:
        """The suppressed cells, by rule."""
        return Counter(verdict.suppressed_because for verdict in self.verdicts if verdict.suppressed_because)


@dataclass(frozen=True)
class Screened:
    """The screened studies of one data set."""

    studies: dict[str, ScreenedStudy] = field(default_factory=dict)
    rounded_because: str = ""


def _read(folder: Path, table: str, columns: Collection[str] | None = None) -> pd.DataFrame:
    file = folder / f"{table}.parquet"
    return read_firms(file, without=[name for name in column_names(file) if columns and name not in columns])


def _stored(folder: Path, table: str) -> pd.DataFrame:
    """A study's table. One that an earlier release did not write, or that the settings leave out, is empty."""
    file = folder / f"{table}.parquet"
    if table in _ADDED_TABLES and not file.exists():
        return pd.DataFrame({"group": pd.Series(dtype="str")})
    return read_parquet(file)


def screen_dataset(parts: list[Part], name: str, config: Config, rules: Disclosure, results: Path) -> Screened:
    """Screen all of a data set's studies together, including those that are not being exported.

    Any two exports of one run are then safe to release together.
    """
    source = config.datasets[name].kind
    folder = results / name
    studies = []
    for part in parts if source != "published" else ():
        if part.name in registry.contracts() and not part.failure and (release := declaration(part.name)):
            # Supplied moments may come without a table of dropped firms.
            has_ledger = source == "panel" or (folder / part.name / f"{LEDGER}.parquet").exists()
            frames = {x: _stored(folder / part.name, x) for x in release.tables if has_ledger or x != LEDGER}
            frames = dict(release.reduced(frames))
            check_columns(release, frames, part.name)
            studies.append(new_study(part.name, release, frames, rules, source))
    studies.sort(key=lambda study: list(registry.contracts()).index(study.name))
    runs: list[Run | None] = [None] * len(studies)
    if source == "panel" and any(study.release.samples for study in studies):
        panel_index = PanelIndex.yearly(read_firms(folder / "panel.parquet"))
        runs = [
            Run(
                panel_index,
                dict(one.frames),
                config.settings(name, one.name),
                config.seed,
                partial(_read, folder / one.name),
            )
            for one in studies
        ]
    reason = screen_together(studies, runs, rules)
    return Screened({study.name: study for study in studies}, reason)


def _copy(files: list[str], results: Path, out: Path) -> list[str]:
    for file in files:
        (out / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(results / file, out / file)
    return files


def _in_folder(files: list[str], folder: str, names: Collection[str]) -> Iterator[str]:
    return (file for file in files if Path(file).parent.name == folder and Path(file).stem in names)


def _with_notes(exhibits: Exhibits, study: ScreenedStudy, rules: Disclosure, *, is_rounded: bool) -> Exhibits:
    """Add the notes on suppression and rounding to the exhibits, and round the tables if the rules ask for it.

    An exhibit that has its own origin, such as published numbers, shows no firm of the data and gets no note.
    """
    tables, charts = exhibits
    notes = [SUPPRESSION_NOTE] if any(verdict.suppressed_because for verdict in study.screen.seen) else []
    rounded = ["Counts are rounded, and need not add up."]
    every = [*notes, *rounded] if is_rounded else notes
    tables = {
        name: x if x.origin else replace(x, notes=[*x.notes, *([*notes, *rounded] if name == "sample" else every)])
        for name, x in tables.items()
    }
    if rules.round_estimates:
        tables = {name: rounded_table(table, rules.round_estimates) for name, table in tables.items()}
    return tables, {
        name: x if x.origin else replace(x, caption=" ".join([x.caption, *every])) for name, x in charts.items()
    }


@dataclass(frozen=True)
class Writer:
    """Draws each part's exhibits again from what screening has left."""

    config: Config
    rules: Disclosure
    results: Path
    out: Path
    only: Collection[str] | None = None
    """The stems of the files that are wanted, if not all."""
    headline_only: bool = False

    def _wanted(self, files: Collection[str]) -> list[str]:
        return [file for file in files if self.only is None or Path(file).stem in self.only]

    def _content(self, part: Part, study: ScreenedStudy, context: Context) -> tuple[Exhibits, dict[str, pd.DataFrame]]:
        if self.headline_only and study.release.headline:
            exhibits, estimates = study.release.headline(study.frames)
            return exhibits, {**study.release.moment_files(study.frames), "estimates": estimates}
        contract = registry.contract(part.name)
        exhibits = pkgutil.resolve_name(contract.function(contract.exhibits))(study.frames, context)
        exhibits = context._marked(exhibits[0]), exhibits[1]
        return exhibits, {**study.release.moment_files(study.frames), "estimates": study.frames["estimates"]}

    def _screened(self, part: Part, study: ScreenedStudy, *, is_rounded: bool) -> Released:
        folder, cells = f"{part.dataset}/{part.name}", study.screen.cells()
        if study.frames["estimates"].empty:
            return Released(cells=cells, reason="every group is suppressed", study=study)
        origin = read_origin(self.results / folder / "estimates.parquet")
        try:
            with isolated():
                context = Context(origin=origin, **self.config.context(part.dataset, part.name))
                exhibits, numbers = self._content(part, study, context)
        except EstimationError:
            reason = "its exhibits cannot be drawn without the suppressed cells"
            return Released(cells=cells, reason=reason, study=study)
        tables, charts = _with_notes(exhibits, study, self.rules, is_rounded=is_rounded)
        for_print = (".tex", ".txt") if self.headline_only else ()
        planned = self._wanted([file for file in part.files if not file.endswith(for_print)])
        shown, drawn = list(_in_folder(planned, "tables", tables)), list(_in_folder(planned, "figures", charts))
        write_tables(tables, [self.out / file for file in shown], origin)
        write_figures(charts, [self.out / file for file in drawn], origin)
        stored = self._wanted([f"{folder}/estimates.parquet", *(f"{folder}/{name}.csv" for name in numbers)])
        for file in map(Path, stored):
            frame = numbers[file.stem].drop(columns=FOR_THE_CHECKER, errors="ignore")
            (write_csv if file.suffix == ".csv" else write_parquet)(frame, self.out / file, origin)
        made = {*shown, *drawn, *stored}
        files = [file for file in dict.fromkeys([*part.files, *sorted(made)]) if file in made]
        return Released(files, cells, tables={Path(x).stem: tables[Path(x).stem] for x in shown}, study=study)

    def release(self, part: Part, screened: Screened) -> Released:
        if part.failure:
            return Released(reason="the step failed")
        if part.name == DATA_CHECK:
            return Released(reason="the data check can name rows and small counts")
        if not part.dataset or self.config.datasets[part.dataset].kind == "published":  # no firm went into these
            return Released(_copy(self._wanted(part.files), self.results, self.out))
        if part.name not in screened.studies:
            return Released(reason="the study declares nothing for release")
        return self._screened(part, screened.studies[part.name], is_rounded=bool(screened.rounded_because))
