"""The report: one HTML file with every table and figure inside it."""

import base64
import csv
import io
import re
from collections.abc import Sequence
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
    """That of its part of the run."""
    anchors: dict[str, str] = field(default_factory=dict)
    """For each table's name, its place in the page."""


def as_markup(html: str) -> Markup:
    return Markup(html.removeprefix(HTML_HEAD))


def image(file: Path, description: str) -> Markup:
    content = file.read_bytes()
    width, height = Image.open(io.BytesIO(content)).size
    tag = Markup('<img alt="{}" width="{}" height="{}" src="data:image/png;base64,{}">')
    return tag.format(description, width, height, base64.b64encode(content).decode())


def kind_of(file: Path) -> str:
    """That of a rendered table's or a PNG's origin. A blank figure has none. The first release stored only words."""
    if file.suffix == ".png":
        with Image.open(file) as picture:
            kind, statement = picture.info.get("Origin"), picture.info.get("Source", "")
        return str(kind or (statement and origin_kind(statement)))
    if found := re.search(r'<figure class="table" data-origin="(\w+)"', file.read_text(encoding="utf-8")):
        return found[1]
    with file.with_suffix(".csv").open(encoding="utf-8", newline="") as text:
        return origin_kind(next(csv.DictReader(text))[ORIGIN_COLUMN])


def _figure(file: Path) -> Markup:
    """One that is blank is left as its reason."""
    with Image.open(file) as picture:
        title, source = picture.info["Title"], picture.info.get("Source", "")
        caption = picture.info.get("Caption") or picture.info["Description"].removesuffix(source)
    return Markup('<figure><figcaption>{}</figcaption>{}<p class="caption">{}</p>{}\n</figure>').format(
        title,
        image(file, title) if source else "",
        caption,
        Markup(origin_note(source, kind_of(file)) if source else ""),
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
    """Settings, which messages put between backticks, and flags."""
    return Markup(
        re.sub(r"`([^`]+)`|(?<!\S)(--[a-z-]+)", lambda x: f"<code>{x[1] or x[2]}</code>", str(escape(worded(text))))
    )


def render_page(**content: Any) -> str:
    loader = PackageLoader("firmdyn.overview", ".")
    pages = Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    pages.filters |= {"with_code": _with_code, "origin": lambda origin: Markup(origin_note(str(origin), origin.kind))}
    return said_once(pages.get_template("page.html").render(**content))
