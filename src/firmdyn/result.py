"""What `firmdyn.estimate` returns."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import matplotlib as mpl
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from firmdyn._study_run import StudyRun
from firmdyn.core.contract import Case
from firmdyn.core.errors import InputError
from firmdyn.core.plan import Plan
from firmdyn.core.registry import HEADLINE, part
from firmdyn.core.resources import published
from firmdyn.core.storage import Origin
from firmdyn.overview.first_answer import with_warnings
from firmdyn.reading.data_check import check_panel
from firmdyn.report._for_print import label
from firmdyn.report.context import Context, Exhibits
from firmdyn.report.figure import with_source
from firmdyn.report.latex import to_latex
from firmdyn.report.render import to_columns


class Text(str):
    """A text that a notebook or a prompt shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _png(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=110)
    return content.getvalue()


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """One study of one panel. Its tables and figures are made when they are first asked for."""

    _run: StudyRun
    columns: Mapping[str, str]
    """Your name for each standard column that was read."""
    notes: Sequence[str]
    """What reading dropped, summed or assumed."""
    _dataset: str = ""

    @property
    def study(self) -> str:
        return self._run.study.name

    @property
    def origin(self) -> Origin:
        return self._run.table("estimates").origin

    def tidy(self) -> pd.DataFrame:
        """The estimates, as in `estimates.parquet`."""
        return self._run.table("estimates").frame.copy()

    @cached_property
    def warnings(self) -> list[str]:
        """What the data check found that can change an answer."""
        return check_panel(self._run.table("panel").frame).warnings

    @property
    def forecasts(self) -> pd.DataFrame:
        """For `fixed_at_birth`, each young firm's expected size at the headline's age if it survives.

        This holds single firms, as `forecasts.parquet` does.
        """
        if self.study != HEADLINE:
            raise InputError(f"{self.study} makes no forecasts. Run the study {HEADLINE} for them.")
        return self._run.table("forecasts").frame.copy()

    def _said(self) -> list[str]:
        study = self._run.study
        answers = study.load(study.answers)(self.tidy())
        grouped = len({answer.group for answer in answers}) > 1
        each = [f"Group {answer.group}: {answer.sentence}" if grouped else answer.sentence for answer in answers]
        if self.study != HEADLINE:
            return [*each, *(f"  - {warning}" for warning in self.warnings)]
        headline = with_warnings(part(HEADLINE, "exhibits.headline").headline(self.tidy()), self.warnings)
        others = [line for line, answer in zip(each, answers, strict=True) if answer.group != headline.group]
        return [*headline.as_lines(), *others]

    def summary(self) -> str:
        """The answer in words, with its cautions and the data's origin."""
        renamed = ", ".join(f"{name} = {theirs}" for name, theirs in self.columns.items() if name != theirs)
        read = [f"Columns: {renamed}."] if renamed else []
        return Text("\n".join([Plan.part_name(self.study), *self._said(), *read, *self.notes, str(self.origin)]))

    @cached_property
    def _exhibits(self) -> Exhibits:
        """The tables and figures that the report would show, in its order."""
        study, settings = self._run.study, self._run.settings
        if not study.files:
            return {}, {}
        aggregates = {name: self._run.table(name).frame for name in study.aggregates}
        context = Context(settings.model_dump(mode="json"), published(study.name), self.origin)
        with mpl.rc_context():  # the user's own figures keep their style
            tables, charts = study.load(study.exhibits)(aggregates, context)
            files = [Path(file) for file in study.results(Case("panel", settings))]
            shown = {x.stem: with_source(charts[x.stem], self.origin) for x in files if x.suffix == ".png"}
        for chart in shown.values():  # for a notebook in which pyplot was never imported
            vars(chart.figure)["_repr_png_"] = partial(_png, chart.figure)
        return {x.stem: tables[x.stem] for x in files if x.suffix == ".tex"}, shown

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table with every digit. Its `attrs` hold its title, notes and origin."""
        frames = {}
        for name, table in self._exhibits[0].items():
            frames[name] = pd.DataFrame(to_columns(table))
            origin = str(table.origin or self.origin)
            frames[name].attrs = {"title": table.title, "notes": list(table.notes), "origin": origin}
        return frames

    @cached_property
    def latex(self) -> dict[str, str]:
        """Each table as the workflow's `.tex` file has it."""
        return {
            name: to_latex(table, table.origin or self.origin, label("tab", self._dataset, self.study, name))
            for name, table in self._exhibits[0].items()
        }

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return {name: chart.figure for name, chart in self._exhibits[1].items()}

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        title, *lines = self.summary().splitlines()
        bold = 2 if self.study == HEADLINE and "can be foreseen" in lines[0] else 1
        shown = [Markup("<h3>{}</h3>").format(title)]
        shown += [Markup("<p><b>{}</b></p>" if line in lines[:bold] else "<p>{}</p>").format(line) for line in lines]
        if chart := next((chart for chart in self._exhibits[1].values() if not chart.is_blank), None):
            image = base64.b64encode(_png(chart.figure)).decode()
            shown.append(Markup('<img alt="{}" src="data:image/png;base64,{}">').format(chart.title, image))
        parts = Markup("<p><code>.tables</code> and <code>.latex</code>: {}. <code>.figures</code>: {}.</p>")
        return str(Markup("\n").join([*shown, parts.format(", ".join(self.tables), ", ".join(self.figures))]))
