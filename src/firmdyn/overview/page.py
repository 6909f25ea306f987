"""The report: one HTML file with every table and figure inside it."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from PIL import Image

from firmdyn.overview.answers import Finding
from firmdyn.report.render import HTML_HEAD


@dataclass(frozen=True)
class Section:
    """A heading and its exhibits, each already HTML."""

    title: str
    exhibits: Sequence[Markup]
    finding: Finding | None = None
    failure: str = ""
    warnings: Sequence[str] = ()


def as_markup(html: str) -> Markup:
    return Markup(html.removeprefix(HTML_HEAD))


def exhibit(file: Path) -> Markup:
    """A rendered table as it is, or a PNG with the title and caption that it carries."""
    content = file.read_bytes()
    if file.suffix == ".html":
        return as_markup(content.decode())
    details = Image.open(io.BytesIO(content)).info
    return Markup(
        '<figure><figcaption>{title}</figcaption><img alt="{title}" src="data:image/png;base64,{image}">'
        '<p class="note">{caption}</p></figure>'
    ).format(title=details["Title"], caption=details["Description"], image=base64.b64encode(content).decode())


def render_page(**content: Any) -> str:
    loader = PackageLoader("firmdyn.overview", ".")
    pages = Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    return pages.get_template("page.html").render(**content)
