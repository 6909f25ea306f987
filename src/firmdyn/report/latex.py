"""A table as LaTeX that needs only booktabs, and fits the page in width and in length."""

import functools
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from firmdyn.core.storage import Origin
from firmdyn.report import _for_print
from firmdyn.report.shown import SUPERSCRIPTS, Shown, layout, sentence
from firmdyn.report.table import Table

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ these would be read as its argument
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
    "\N{MINUS SIGN}": "$-$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    **{sign: f"$^{digit}$" for digit, sign in enumerate(SUPERSCRIPTS)},
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "√": r"$\surd$",
    "\N{PRIME}": "$'$",
}
_GREEK_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
SIZES = {r"\small": (88, 42), r"\footnotesize": (95, 48), r"\scriptsize": (108, 56), r"\tiny": (128, 72)}
"""The characters in a line of 16 cm, and the lines on a page with room left for notes, at each size of type."""
GAP = 2
NARROWEST_TEXT = 14
_NARROWEST_SENTENCE, _NARROWEST_PARAGRAPH = 26, 40
_LABEL = 32
"""Text of up to this many characters is a label. It always keeps its column, and may take a second line."""


@functools.cache
def _escaped(sign: str) -> str:
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(sign, ""))
    if not greek:
        return _LATEX.get(sign, sign if sign.isprintable() else " ")
    name = greek[2].replace("LAMDA", "LAMBDA").capitalize()
    if name == "Omicron" or (greek[1] == "CAPITAL" and name not in _GREEK_CAPITALS):  # these look like Latin ones
        letter = {"Eta": "H", "Rho": "P", "Chi": "X"}.get(name, name[0])
        return letter.lower() if greek[1] == "SMALL" else letter
    return f"$\\{name.lower() if greek[1] == 'SMALL' else name}$"


def escape_latex(text: str) -> str:
    escaped = "".join(map(_escaped, unicodedata.normalize("NFC", text)))
    return re.sub(r"-(?=-)", "-{}", escaped)  # two hyphens would become a dash


def _wraps(shown: Shown, is_text: bool) -> bool:
    return is_text or shown.text[:1].isalpha()


def _widths(heading: str, entries: Sequence[Shown], is_text: bool) -> tuple[int, int]:
    """The least width of a column in characters at which it reads well, and the width at which nothing wraps."""
    numbers = [line for x in entries if not _wraps(x, is_text) for line in (x.text + x.mark, *x.below)]
    longest = max((len(x.text) for x in entries if is_text), default=0)
    words = [word for x in entries for word in x.text.split() if _wraps(x, is_text)] + heading.split()
    if longest <= _LABEL:
        text = min(longest, max(NARROWEST_TEXT, longest // 2))
    else:
        text = _NARROWEST_PARAGRAPH if longest > 3 * _NARROWEST_PARAGRAPH else _NARROWEST_SENTENCE
    least = max([text, *map(len, numbers), *(min(len(x), 20) for x in words), 1])
    return least, max(least, longest)


def _fit(
    headings: Sequence[str], body: Sequence[Sequence[Shown]], is_text: Sequence[bool]
) -> tuple[str, dict[int, int]]:
    """The largest type at which the columns fit when words wrap, and the width in characters of each, by its place.

    A column of text for which there is no room is left out, the longest first. Its entries then run across the table.
    """
    spans = {i: _widths(heading, [row[i] for row in body], is_text[i]) for i, heading in enumerate(headings)}

    def needed() -> int:
        return sum(least + GAP for least, _ in spans.values())

    while needed() > SIZES[r"\scriptsize"][0]:
        if not (long := [i for i, (_, natural) in spans.items() if is_text[i] and natural > _LABEL]):
            break
        del spans[max(long, key=lambda i: spans[i][1])]
    size = next((size for size, (line, _) in SIZES.items() if needed() <= line), r"\tiny")
    spare, wanted = max(SIZES[size][0] - needed(), 0), sum(high - low for low, high in spans.values())
    share = min(spare / wanted, 1) if wanted else 0
    return size, {i: low + int(share * (high - low)) for i, (low, high) in spans.items()}


def _lines(shown: Shown, width: int, is_text: bool) -> list[str]:
    text = textwrap.wrap(shown.text, width, break_on_hyphens=False) if _wraps(shown, is_text) else [shown.text]
    lines = [escape_latex(line) for line in text or [""]]
    lines[-1] += f"$^{{{shown.mark}}}$" if shown.mark else ""
    return lines + [escape_latex(line) for line in shown.below]


def caption_latex(title: str, text: str, label: str) -> str:
    """A figure's caption and label, to be input inside its float. LaTeX numbers the figure itself."""
    title = escape_latex(re.sub(r"^Figure [0-9]+[.] ", "", title).removesuffix("."))
    stop = "" if title.endswith("?") else "."
    return f"\\caption[{{{title}}}]{{{title}{stop} {escape_latex(text)}}}\\label{{{label}}}\n"


def to_latex(table: Table, origin: Origin, label: str = "") -> str:
    """A table that is too long for a page goes on in further floats, under the same number.

    Without a `label`, the table gets one from its title.
    """
    label = label or _for_print.label("tab", table.title)
    table = _for_print.for_print(table)
    body, is_text, marks = layout(table)
    headings = table.columns
    size, widths = _fit(headings, body, is_text)
    apart = [index for index in range(len(headings)) if index not in widths]
    above = [index for index in apart if all(is_text[:index]) and not all(is_text)]

    def row_lines(row: Sequence[Shown], kinds: Sequence[bool]) -> list[str]:
        columns = (_lines(row[index], width, kinds[index]) for index, width in widths.items())
        return [" & ".join(line) + r" \\" for line in zip_longest(*columns, fillvalue="")]

    def across(row: Sequence[Shown], places: Iterable[int]) -> list[str]:
        texts = [Shown(f"{headings[index]}: {row[index].text}") for index in places if row[index].text]
        lines = [line for text in texts for line in _lines(text, SIZES[size][0], True)]
        return [rf"\multicolumn{{{len(widths)}}}{{l}}{{\itshape {line}}} \\" for line in lines]

    def whole_row(row: Sequence[Shown]) -> list[str]:
        below = across(row, (index for index in apart if index not in above))
        lines = [*across(row, above), *row_lines(row, is_text), *below]
        return [*lines[:-1], lines[-1] + "[0.8ex]"] if apart else lines

    notes = [f"$^{{{mark}}}$ {escape_latex(sentence(status))}" for status, mark in marks.items()]
    notes += map(escape_latex, [*table.notes, str(origin)])
    heading = row_lines(list(map(Shown, headings)), [True] * len(headings))
    pages: list[list[str]] = [[]]
    for lines in map(whole_row, body):
        gaps = sum(line.endswith("]") for line in pages[-1]) // 3
        if pages[-1] and len(pages[-1]) + gaps + len(lines) > SIZES[size][1] - len(heading):
            pages.append([])
        pages[-1] += lines
    title = escape_latex(re.sub(r"^Table [0-9]+[.] ", "", table.title))
    text = [r"% Needs \usepackage{booktabs}, and a text width of 16 cm."]
    for number, page in enumerate(pages):
        text += [r"\clearpage\addtocounter{table}{-1}"] if number else []
        text += [
            rf"\begin{{table}}\centering{size}\setlength{{\tabcolsep}}{{0.4em}}",
            rf"\caption[]{{{title} (continued)}}" if number else rf"\caption{{{title}}}\label{{{label}}}",
            rf"\begin{{tabular}}{{{''.join('l' if is_text[index] else 'r' for index in widths) or 'l'}}}",
            *[r"\toprule", *heading, r"\midrule", *page, r"\bottomrule"],
            r"\end{tabular}",
            r"\par\smallskip\begin{minipage}{\linewidth}\scriptsize",
            *(note + r"\par" for note in (notes if number == len(pages) - 1 else notes[-1:])),
            r"\end{minipage}",
            r"\end{table}",
        ]
    return "\n".join(text) + "\n"
