"""The report: one HTML file with every table and figure inside it."""

import base64
import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from PIL import Image

from firmdyn.core.storage import ORIGIN_COLUMN, origin_kind
from firmdyn.overview.answers import Finding
from firmdyn.overview.notes import said_once
from firmdyn.report.render import HTML_HEAD, origin_note
from firmdyn.report.words import worded

DOWNLOADS = {".html": {"CSV": ".csv", "LaTeX": ".tex"}, ".png": {"PDF": ".pdf"}}


@dataclass(frozen=True)
class Section:
    """A heading and its exhibits, each already HTML."""

    title: str
    exhibits: Sequence[Markup]
    finding: Finding | None = None
    failure: str = ""
    warnings: Sequence[str] = ()
    name: str = ""
    """The name of the part of the run, such as a study, that the section shows."""
    anchors: dict[str, str] = field(default_factory=dict)
    """For each table's name, its place in the page."""


def as_markup(html: str) -> Markup:
    return Markup(html.removeprefix(HTML_HEAD))


@dataclass(frozen=True)
class _Png:
    """A stored figure, with the title, caption and origin that `write_figures` put in its metadata."""

    content: bytes
    size: tuple[int, int]
    metadata: Mapping[Any, Any]

    @classmethod
    def read(cls, file: Path) -> "_Png":
        content = file.read_bytes()
        with Image.open(io.BytesIO(content)) as picture:
            return cls(content, picture.size, picture.info)

    @property
    def source(self) -> str:
        """The sentence that says where the data came from. It is empty for a blank figure."""
        return str(self.metadata.get("Source", ""))

    @property
    def origin_kind(self) -> str:
        # The first release stored only the sentence, and no "Origin".
        return str(self.metadata.get("Origin") or (self.source and origin_kind(self.source)))

    def tag(self, description: str) -> Markup:
        tag = Markup('<img alt="{}" width="{}" height="{}" src="data:image/png;base64,{}">')
        return tag.format(description, *self.size, base64.b64encode(self.content).decode())


def image(file: Path, description: str) -> Markup:
    """Return an <img> tag that holds the PNG itself, so that the page needs no other file."""
    return _Png.read(file).tag(description)


def kind_of(file: Path) -> str:
    """Return the kind of origin, such as "simulation", that an HTML table or a PNG states. A blank figure has none."""
    if file.suffix == ".png":
        return _Png.read(file).origin_kind
    if found := re.search(r'<figure class="table" data-origin="(\w+)"', file.read_text(encoding="utf-8")):
        return found[1]
    # The first release stated a table's origin only as a sentence.
    with file.with_suffix(".csv").open(encoding="utf-8", newline="") as text:
        return origin_kind(next(csv.DictReader(text))[ORIGIN_COLUMN])


def _figure(file: Path) -> Markup:
    """Return a PNG as a <figure>. A blank figure shows only its title and the reason why it was not drawn."""
    png = _Png.read(file)
    title = png.metadata["Title"]
    caption = png.metadata.get("Caption") or png.metadata["Description"].removesuffix(png.source)
    return Markup('<figure><figcaption>{}</figcaption>{}<p class="caption">{}</p>{}\n</figure>').format(
        title,
        png.tag(title) if png.source else "",
        caption,
        Markup(origin_note(png.source, png.origin_kind) if png.source else ""),
    )


def downloads(file: Path, results: Path) -> Markup:
    """Links to the exhibit's other formats, from the report's folder."""
    others = {name: file.with_suffix(suffix) for name, suffix in DOWNLOADS[file.suffix].items()}
    links = [
        Markup('<a href="{}">{}</a>').format(quote(other.relative_to(results).as_posix()), name)
        for name, other in others.items()
        if other.is_file()
    ]
    return Markup('<p class="see">{}</p>').format(Markup(" · ").join(links))


def exhibit(file: Path, results: Path | None = None, anchor: str = "") -> Markup:
    """A rendered table, or a PNG with the title and caption that it carries. Under `results` it links to its files."""
    shown = str(as_markup(file.read_bytes().decode()) if file.suffix == ".html" else _figure(file))
    if anchor:
        shown = shown.replace("<figure", f'<figure id="{escape(anchor)}"', 1)
    if results:
        shown = f"{shown.rstrip().removesuffix('</figure>')}{downloads(file, results)}</figure>\n"
    return Markup(shown)


def _with_code(text: str) -> Markup:
    """Mark up as code the command-line flags in a message, and the settings that it puts between backticks."""
    return Markup(
        re.sub(r"`([^`]+)`|(?<!\S)(--[a-z-]+)", lambda x: f"<code>{x[1] or x[2]}</code>", str(escape(worded(text))))
    )


def render_page(**content: Any) -> str:
    loader = PackageLoader("firmdyn.overview", ".")
    pages = Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    pages.filters |= {"with_code": _with_code, "origin": lambda origin: Markup(origin_note(str(origin), origin.kind))}
    return said_once(pages.get_template("page.html").render(**content))
