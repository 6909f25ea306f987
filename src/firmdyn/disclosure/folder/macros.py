"""LaTeX macros for the headline numbers."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence

from firmdyn.overview._macros import readable_macros
from firmdyn.overview.answers import Finding
from firmdyn.report.table import Cell

DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")


def macro_name(*parts: str) -> str:
    """Build the name of a LaTeX macro, which may hold only the letters A to Z."""
    text = unicodedata.normalize("NFKD", " ".join(parts)).encode("ascii", "ignore").decode()
    words = re.findall(r"[A-Za-z]+|\d", text)
    return "fd" + "".join(DIGITS[int(word)] if word.isdigit() else word.capitalize() for word in words)


def _number_macros(name: str, cell: Cell) -> list[str]:
    decimals = next((places for places in range(3, 7) if abs(cell.value) * 10**places >= 100), 6)
    return [
        rf"\newcommand{{\{name}{end}}}{{\ensuremath{{{value:.{decimals}f}}}}}"
        for end, value in {"": cell.value, "Low": cell.ci_low, "High": cell.ci_high}.items()
        if math.isfinite(value)
    ]


def macros(datasets: Mapping[str, Sequence[Finding]]) -> str:
    """For each number: its value, and `Low` and `High` for its 95% interval where it has one."""
    lines, taken = ["% The headline numbers. Each name is: data set, study, group, term."], set()
    for dataset, findings in datasets.items():
        for finding in findings:
            for answer in finding.answers:
                lines.append("% " + " ".join(f"{dataset}, {finding.paper}, {answer.group}. {finding.origin}".split()))
                for term, cell in answer.headline.items():
                    name = macro_name(dataset, finding.study, answer.group, term)
                    while name in taken:  # two groups can differ only in signs that a name cannot hold
                        name += "X"
                    taken.add(name)
                    lines += _number_macros(name, cell)
    return "\n".join(lines) + "\n"


def all_macros(datasets: Mapping[str, Sequence[Finding]]) -> str:
    """The macros of a run, so that a manuscript can take either file, and then those with the long names."""
    long = macros(datasets)
    same = readable_macros(datasets, taken=re.findall(r"^\\newcommand\{\\(\w+)", long, re.MULTILINE))
    return f"{same}\n{long}"
