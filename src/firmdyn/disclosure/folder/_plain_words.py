"""The data check's warnings, reworded for readers who have neither the data nor the program."""

import re
from collections.abc import Iterable

UNKNOWN = "A check of the records found a further irregularity, which could change the results."
_REWORDED = {
    r"looks like a sampling weight": "The records may be a sample. The results are not weighted to stand for all.",
    r"^No firm has a row for ([\d, ]+(?:and more)?)": r"The records lack \1. Starts and closures then are unknown.",
    r"of the firms of (\d+) are first seen": r"Unusually many {units} enter the records in \1. Some may not be new.",
    r"of the firms of (\d+) are last seen": r"Unusually many {units} leave the records after \1. Some may be open.",
    r"^(\w+): the median firm changes .* in (\d+)": r"The unit in which \1 is recorded seems to change in \2.",
    r"^(\w+) is the same for all firms": r"The figures for \1 seem to describe industries, not single {units}.",
    r"^Values look nominal": "Amounts of money do not seem to be adjusted for inflation.",
    r"^Entry may not be birth": "The {units} that enter the records do not look newly founded.",
    r"^No firm has age 0": "Ages may be overstated by one year.",
    r"^Some identifiers go on": "Some {units} may have registered again, which overstates starts and closures.",
    r"^(Files that look|Other sheets)": "Some records may have been left out, which could move the results either way.",
    r"^Codes in ": "Some values were not reported. The results describe only the {units} that reported theirs.",
    r"value labels? ": "Some recorded values may be codes and not amounts, which could move the results either way.",
    r"birth year|^The ages in|^Firms change their|date the firms' births": (
        "The ages of some {units} are in doubt, so older ones may be counted as new, or new ones missed."
    ),
    r"(?i)^[^.]*(identifiers|numbered anew|numbers of closed|says almost nothing)": (
        "The records may not always follow the same {units} from year to year, which tends to lower the results."
    ),
    r"^(A mass of logarithms|A heap of tiny)": "Some very small sizes seem to stand for zero or for a missing value.",
    r"^The rows seem to be spells": "Some records seem to span several years, which can give false closures.",
    r"^No firm exits young": "The records seem to lack {units} that closed young, which lowers the results.",
    r"^(Hardly any|No) firm exits": "The records seem to lack {units} that closed, which lowers the results.",
    r"^Histories of (.+?) end in repeats": (
        r"Closed {units} seem to stay in the records with their last \1, which hides closures and raises the results."
    ),
    r"^Values of (.+?) (repeat the year|lie on straight)": (
        r"Some figures for \1 seem to be filled in from other years and not measured, which raises the results."
    ),
    r"^Values of (.+?) look imputed": r"Some figures for \1 seem to be estimated and not measured.",
    r"^Values of (.+?) are capped": r"Extreme figures for \1 seem to have been cut off, which can move the results.",
    r"^Entrants are as large": "New {units} are as large as established ones, so some may be older ones in new hands.",
}
_FOR_OPERATORS = re.compile(r"--\w|[`\"=]|(?<!\w)'|\w\.\w*[A-Za-z]|\b(?:settings?|columns?|config|firmdyn)\b")


def for_the_public(text: str) -> str:
    """Leave out each sentence that names an option, a setting, a column or a file."""
    kept = (one for one in re.split(r"(?<=\.) (?=[A-Z])", text) if not _FOR_OPERATORS.search(one))
    return " ".join(kept).replace("_", " ").replace("he file holds", "he records hold").replace("he file", "he data")


def _reworded(warning: str, units: str) -> str:
    for pattern, words in _REWORDED.items():
        if found := re.search(pattern, warning):
            return found.expand(words).replace("_", " ").replace("{units}", units)
    # A finding says what was seen and what that does, and only then what to do about it.
    seen, *rest = re.split(r"(?<=\.) (?=[A-Z])", warning)
    effect = [one for one in rest[:1] if re.search(r"\b(share|answer)\b", one)]
    return for_the_public(" ".join([seen, *effect])) if for_the_public(seen) else UNKNOWN


def public_warnings(warnings: Iterable[str], units: str) -> list[str]:
    return list(dict.fromkeys(_reworded(warning, units) for warning in warnings))
