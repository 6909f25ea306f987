"""The one figure style. Series differ in marker and dash as well as in colour, so they survive grey print."""

import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import MaxNLocator

from firmdyn.core.plan import CAPTION_FORMATS
from firmdyn.core.storage import Origin, PathLike, atomically, write_text
from firmdyn.report._for_print import label_of_file, with_quotes, without_flags
from firmdyn.report.latex import caption_latex

# The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#000000", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = ("o", "^", "s", "D", "v", "P", "X")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
GREY = "#666666"
WIDTH = 6.5

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # left open, it is measured anew at every drawing
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=DASHES),
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class Chart:
    """A figure with the title and caption that the report prints beside it."""

    title: str
    caption: str
    figure: Figure
    origin: Origin | None = None
    """The origin of the figure's data, if it differs from that of the study's data."""
    is_blank: bool = False


def new_figure(rows: int = 1, columns: int = 1, *, height: float | None = None, **options: Any) -> tuple[Figure, Any]:
    """A figure of the page's width, and its axes as `Figure.subplots` returns them."""
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(WIDTH, height or 1.2 + 2.2 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def series(index: int, *, marker: bool = True) -> dict[str, Any]:
    """Keyword arguments for plotting the series with this index."""
    turn, place = divmod(index, len(COLOURS))
    style = {"color": COLOURS[place], "linestyle": DASHES[(place + turn) % len(DASHES)]}
    return {**style, "marker": MARKERS[place]} if marker else style


def whole_ticks(axes: Axes, most: int = 5) -> None:
    """Put the horizontal axis's ticks at whole numbers, for ages and years.

    This also narrows the axis around a single year, where matplotlib would show two centuries.
    """
    axes.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))
    first, last = axes.dataLim.intervalx
    if first == last:
        axes.update_datalim([(first - 1, 0), (last + 1, 0)], updatey=False)
        axes.autoscale_view(scaley=False)


def plain(text: str) -> str:
    """Escape a user's text, so that matplotlib neither reads it as mathematics nor hides it from a legend."""
    return ("\N{ZERO WIDTH SPACE}" if text.startswith("_") else "") + text.replace("$", r"\$")


def empty_chart(title: str, reason: str) -> Chart:
    """Stands in for a figure that the data cannot give, and says why."""
    figure, axes = new_figure(height=1.2)
    axes.set_axis_off()
    axes.text(0.5, 0.5, textwrap.fill(plain(reason), 90), ha="center", va="center", transform=axes.transAxes)
    return Chart(title, f"Not drawn. {reason}", figure, is_blank=True)


def _fix_layout(figure: Figure) -> None:
    """The layout is fixed once for all formats, because it costs more than drawing does."""
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine(None)


def with_source(chart: Chart, origin: Origin) -> Chart:
    """Print the data's origin at the foot of a chart."""
    if chart.figure.get_layout_engine():
        source = textwrap.fill(plain(str(chart.origin or origin)), 112)
        chart.figure.supxlabel(source, x=0.01, ha="left", fontsize=7, color=GREY)
        _fix_layout(chart.figure)
    return chart


def _caption(chart: Chart, source: str, path: Path) -> str:
    text = f"{without_flags(chart.caption)} {source}".strip()
    if path.suffix == ".tex":
        return caption_latex(chart.title, with_quotes(text), label_of_file("fig", path))
    return f"{chart.title}\n{text}\n"


def write_figures(charts: Mapping[str, Chart], paths: Iterable[PathLike], origin: Origin) -> None:
    """Write each path. The same chart always gives the same bytes.

    A figure has the data's origin at its foot, unless one of the paths is a file for its caption, .tex or .txt.
    """
    files = list(map(Path, paths))
    clean = {file.stem for file in files if file.suffix[1:] in CAPTION_FORMATS}
    for path in files:
        chart = charts[path.stem]
        source = str(chart.origin or origin)
        if path.suffix[1:] in CAPTION_FORMATS:
            write_text(_caption(chart, source, path), path)
            continue
        if path.stem in clean:
            _fix_layout(chart.figure)
        else:
            with_source(chart, origin)
            for kind in CAPTION_FORMATS if path.parent.name == "figures" else ():
                path.with_suffix(f".{kind}").unlink(missing_ok=True)  # an earlier run's, which would go out of date
        caption = f"{chart.caption} {source}"
        details: dict[str, str | None] = {"Subject": caption, "CreationDate": None}
        if path.suffix == ".png":
            details = {"Description": caption, "Caption": chart.caption, "Source": "" if chart.is_blank else source}
            details["Origin"] = "" if chart.is_blank else (chart.origin or origin).kind
        with atomically(path) as scratch:
            chart.figure.savefig(scratch, format=path.suffix[1:], dpi=150, metadata={"Title": chart.title, **details})
