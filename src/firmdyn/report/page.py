"""The report: one HTML file with every table and figure inside it."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader
from markupsafe import Markup
from PIL import Image

from firmdyn import __version__


@dataclass(frozen=True)
class Section:
    """A heading and its exhibits, each already HTML."""

    title: str
    exhibits: Sequence[Markup]


def exhibit(file: Path) -> Markup:
    """A rendered table as it is, or a PNG with the title and caption that it carries."""
    content = file.read_bytes()
    if file.suffix == ".html":
        return Markup(content.decode().removeprefix('<meta charset="utf-8">\n'))
    details = Image.open(io.BytesIO(content)).info
    return Markup(
        '<figure><figcaption>{title}</figcaption><img alt="{title}" src="data:image/png;base64,{image}">'
        '<p class="note">{caption}</p></figure>'
    ).format(title=details["Title"], caption=details["Description"], image=base64.b64encode(content).decode())


def render_report(datasets: dict[str, list[Section]], *, seed: int, effort: str) -> str:
    pages = Environment(loader=PackageLoader("firmdyn.report", "."), autoescape=True, trim_blocks=True)
    return pages.get_template("page.html").render(datasets=datasets, seed=seed, effort=effort, version=__version__)
