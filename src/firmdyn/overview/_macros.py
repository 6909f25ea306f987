"""The headline numbers of a run, and LaTeX macros with readable names for them."""

import hashlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from firmdyn.core.registry import HEADLINE
from firmdyn.core.status import faults_in
from firmdyn.overview.answers import Finding
from firmdyn.panel.groups import EVERYONE
from firmdyn.report.table import Cell

_SMALL = (
    *("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten", "Eleven", "Twelve"),
    *("Thirteen", "Fourteen", "Fifteen", "Sixteen", "Seventeen", "Eighteen", "Nineteen"),
)
_TENS = ("Twenty", "Thirty", "Forty", "Fifty", "Sixty", "Seventy", "Eighty", "Ninety")
_SHORT_NAMES = {
    **{HEADLINE: "", "demography": "", "klette_raknerud": "klette", "abbring_campbell": "abbring"},
    **{"huber_pfaffermayr": "huber", "lentz_mortensen": "lentz", "pugsley_sedlacek_sterk": "pugsley"},
}
_FRACTIONS = re.compile(r"share|foreseen|survival|_rate$|^growth$")
"""The terms that are also given in per cent."""
_ENDS = ("", "Low", "High")


@dataclass(frozen=True)
class Number:
    """One number of a study's answer."""

    dataset: str
    study: str
    group: str
    term: str
    cell: Cell

    @property
    def faults(self) -> str:
        return ", ".join(label for label, _ in faults_in(self.cell.status))

    @property
    def digits(self) -> list[str]:
        """The value and its interval's ends as they are quoted. One that is not known is empty."""
        cell = self.cell
        places = next((places for places in range(3, 7) if abs(cell.value) * 10**places >= 100), 6) if cell.value else 3
        return [_fixed(value, places) for value in (cell.value, cell.ci_low, cell.ci_high)]

    @property
    def percentages(self) -> list[str]:
        cell = self.cell
        places = 0 if abs(cell.value) >= 0.2 else 1
        return [_fixed(100 * value, places) for value in (cell.value, cell.ci_low, cell.ci_high)]


def _fixed(value: float, places: int) -> str:
    return f"{value:z.{places}f}" if math.isfinite(value) else ""


def headline_numbers(datasets: Mapping[str, Sequence[Finding]]) -> list[Number]:
    return [
        Number(dataset, finding.study, answer.group, term, cell)
        for dataset, findings in datasets.items()
        for finding in findings
        for answer in finding.answers
        for term, cell in {**answer.further, **answer.headline}.items()
    ]


def _spelt(digits: str) -> str:
    """A number under 100 in words. A longer one, or a code with a leading zero, goes digit by digit."""
    if len(digits) > 2 or digits.startswith("0"):
        return "".join(_SMALL[int(digit)] for digit in digits)
    tens, ones = divmod(int(digits), 10)
    return _SMALL[int(digits)] if tens < 2 else _TENS[tens - 2] + (_SMALL[ones] if ones else "")


def _name(number: Number) -> str:
    term = number.term.replace("ex_ante_share", "fixed") if number.study == HEADLINE else number.term
    group = "" if number.group == EVERYONE else number.group
    text = " ".join([number.dataset, _SHORT_NAMES.get(number.study, number.study), group, term])
    words = re.findall(r"[A-Za-z]+|\d+", unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode())
    return "fd" + "".join(_spelt(word) if word.isdigit() else word.capitalize() for word in words)


def _mark(number: Number) -> str:
    """Letters that tell apart two names that differ only in signs. Unlike a count, they depend on no other group."""
    key = repr((number.dataset, number.study, number.group, number.term))
    return "X" + "".join(chr(ord("a") + byte % 26) for byte in hashlib.sha256(key.encode()).digest()[:5])


def _definitions(number: Number) -> Iterator[tuple[str, str]]:
    """The end of each macro's name, and its text."""
    yield from ((end, text) for end, text in zip(_ENDS, number.digits, strict=True) if text)
    if _FRACTIONS.search(number.term):
        yield from (
            (f"Percent{end}", rf"{text}\%") for end, text in zip(_ENDS, number.percentages, strict=True) if text
        )


def readable_macros(datasets: Mapping[str, Sequence[Finding]], taken: Collection[str] = ()) -> str:
    """A file of macros for the headline numbers. None gets a name that is `taken`."""
    numbers = headline_numbers(datasets)
    origins = {(name, one.study): one.origin for name, findings in datasets.items() for one in findings}
    uses = Counter([*taken, *(_name(number) + end for number in numbers for end, _ in _definitions(number))])
    lines = ["% The headline numbers. Low and High are the ends of the 95% interval."]
    for number in numbers:
        name, definitions = _name(number), dict(_definitions(number))
        name += _mark(number) if any(uses[name + end] > 1 for end in definitions) else ""
        said = f"{number.dataset}, {number.study}, {number.group}, {number.term}: {number.faults or 'ok'}."
        lines += ["", "% " + " ".join(f"{said} {origins[number.dataset, number.study]}".split())]
        lines += [rf"\newcommand{{\{name}{end}}}{{\ensuremath{{{text}}}}}" for end, text in definitions.items()]
    return "\n".join(lines) + "\n"
