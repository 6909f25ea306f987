"""A table as LaTeX that needs only booktabs, and fits the page in width and in length."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from firmdyn.core.storage import Origin
from firmdyn.report.shown import Shown, layout, sentence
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
    "²": "$^2$",
    "³": "$^3$",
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


def escape_latex(text: str) -> str:
    def escape(sign: str) -> str:
        greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(sign, ""))
        if not greek:
            return _LATEX.get(sign, sign if sign.isprintable() else " ")
        name = greek[2].replace("LAMDA", "LAMBDA").capitalize()
        if name == "Omicron" or (greek[1] == "CAPITAL" and name not in _GREEK_CAPITALS):  # these look like Latin ones
            letter = {"Eta": "H", "Rho": "P", "Chi": "X"}.get(name, name[0])
            return letter.lower() if greek[1] == "SMALL" else letter
        return f"$\\{name.lower() if greek[1] == 'SMALL' else name}$"

    return "".join(map(escape, unicodedata.normalize("NFC", text)))


def _wraps(shown: Shown, is_text: bool) -> bool:
    return is_text or shown.text[:1].isalpha()


def _fit(headings: Sequence[str], body: Sequence[Sequence[Shown]], is_text: Sequence[bool]) -> tuple[str, list[int]]:
    """The largest type at which the columns fit when words wrap, and each column's width in characters."""
    least, natural = [], []
    for index, heading in enumerate(headings):
        entries = [row[index] for row in body]
        numbers = [line for x in entries if not _wraps(x, is_text[index]) for line in (x.text + x.mark, *x.below)]
        longest = max((len(x.text) for x in entries if is_text[index]), default=0)
        words = [word for x in entries for word in x.text.split() if _wraps(x, is_text[index])] + heading.split()
        least.append(max([min(longest, NARROWEST_TEXT), *map(len, numbers), *(min(len(x), 20) for x in words), 1]))
        natural.append(max(least[-1], longest))
    needed = sum(least) + GAP * len(least)
    size = next((size for size, (line, _) in SIZES.items() if needed <= line), r"\tiny")
    spare, wanted = max(SIZES[size][0] - needed, 0), sum(natural) - sum(least)
    share = min(spare / wanted, 1) if wanted else 0
    return size, [low + int(share * (high - low)) for low, high in zip(least, natural, strict=True)]


def _lines(shown: Shown, width: int, is_text: bool) -> list[str]:
    text = textwrap.wrap(shown.text, width, break_on_hyphens=False) if _wraps(shown, is_text) else [shown.text]
    lines = [escape_latex(line) for line in text or [""]]
    lines[-1] += f"$^{{{shown.mark}}}$" if shown.mark else ""
    return lines + [escape_latex(line) for line in shown.below]


def to_latex(table: Table, origin: Origin) -> str:
    """A table that is too long for a page goes on in further floats, under the same number."""
    table = table.for_readers()
    body, is_text, marks = layout(table)
    size, widths = _fit(table.columns, body, is_text)

    def row_lines(row: Iterable[Shown], kinds: Iterable[bool]) -> list[str]:
        columns = map(_lines, row, widths, kinds)
        return [" & ".join(line) + r" \\" for line in zip_longest(*columns, fillvalue="")]

    notes = [f"$^{{{mark}}}$ {escape_latex(sentence(status))}" for status, mark in marks.items()]
    notes += map(escape_latex, [*table.notes, str(origin)])
    heading = row_lines(map(Shown, table.columns), [True] * len(widths))
    pages: list[list[str]] = [[]]
    for lines in (row_lines(row, is_text) for row in body):
        if len(pages[-1]) + len(lines) > SIZES[size][1] - len(heading):
            pages.append([])
        pages[-1] += lines
    title = escape_latex(re.sub(r"^Table [0-9]+[.] ", "", table.title))
    text = [r"% Needs \usepackage{booktabs}, and a text width of 16 cm."]
    for number, page in enumerate(pages):
        text += [r"\clearpage\addtocounter{table}{-1}"] if number else []
        text += [
            rf"\begin{{table}}\centering{size}\setlength{{\tabcolsep}}{{0.4em}}",
            rf"\caption{{{title}{' (continued)' if number else ''}}}",
            rf"\begin{{tabular}}{{{''.join('l' if kind else 'r' for kind in is_text) or 'l'}}}",
            *[r"\toprule", *heading, r"\midrule", *page, r"\bottomrule"],
            r"\end{tabular}",
            r"\par\smallskip\begin{minipage}{\linewidth}\scriptsize",
            *(note + r"\par" for note in (notes if number == len(pages) - 1 else notes[-1:])),
            r"\end{minipage}",
            r"\end{table}",
        ]
    return "\n".join(text) + "\n"
