"""Judge a column of the user's own by its heading and values: codes or quantities, and whether it is a weight."""

import re
from collections.abc import Iterable

import numpy as np

from firmdyn.core.arrays import FloatArray
from firmdyn.reading.columns.usual_names import plain

MOST_CODES = 12
_CLASSIFICATION = r"nace|naics|isic|sic|ateco|cnae|naf|sni|wz"
_CODE_ENDING = (
    r"code|region|municipality|zip|plz|postal|county|province|district|canton|kanton|commune|kommune|gemeinde|kreis"
    r"|country|department|departement|sector|industry|branche|category|(legal|rechts|org)form"
)
_CODE_WORD = r"id|no|nr|cd|cod|form|type|class|group|status|state|city|muni|fips|nuts|msa|cbsa|cz|ind|cat"
_WEIGHT_WORD = r"[pfsx]?(wgt|wght|wt)s?|[pfsax]?weights?|poids|pond|ponderation|peso|vekt|vikt|waga|ipw|hrf|fexp"
_WEIGHT_ENDING = (
    r"(sampl(e|ing)?|survey|design|final|firm|base|pop|panel|cal)(weight|wgt|wt)s?|gewicht(ung)?(sfaktor)?|ponderador"
    r"|multiplier|hochrechnung(sfaktor)?|(expansion|raising|grossing(up)?|weighting)factor|factor(de)?expansion"
)
_NO_SAMPLING = r"net|gross|netto|brutto|kg|tons?|tonnes?|lbs?|birth|body|cargo|product|shipment|risk|portfolio"
_START = r"(spell|valid|date|year)?(start|begin|beginn|beg|from|since|von|debut|inicio|desde)(date|dt|year|yr|epi)?"
_END = r"(spell|valid|date|year)?(end|ende|stop|to|until|thru|through|bis|fin|hasta)(date|dt|year|yr|epi)?"
_CURRENCY = r"curcdq?|curr?|ccy|.*currency(code)?|wa?e?hrung|devise|moneda|moeda|valuta|waluta"
_UNIT = r"(reporting|monetary)?units?|uom|scale|scaling|denomination|(mass)?einheit|unite|unidad|unita"


def _words(heading: str) -> list[str]:
    return [plain(word) for word in re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))]


def why_codes(heading: str, numbers: FloatArray) -> str | None:
    """Say why a column of numbers holds codes, or return None if it holds quantities."""
    known, words = numbers[~np.isnan(numbers)], _words(heading) or [""]
    if not len(known):
        return "it holds no number"
    if re.fullmatch(_CLASSIFICATION, words[0]) or re.fullmatch(_CLASSIFICATION, words[-1]):
        return "its heading suggests a code"  # such as 10.11, which is no whole number
    if (known % 1 != 0).any():
        return None
    if re.fullmatch(rf".*({_CODE_ENDING})|{_CODE_WORD}", words[-1]) or words[0] in ("id", "code", "cod", "zip"):
        return "its heading suggests a code"
    return f"it has at most {MOST_CODES} whole values" if len(np.unique(known)) <= MOST_CODES else None


def kind_note(name: str, reason: str | None) -> str:
    """Say how a column was taken, given the reason why it holds codes if it does."""
    if reason:
        return f"{name!r} is taken as categories, because {reason}. As a control, c.{name} makes it a number."
    return f"{name!r} is taken as a number. As a control, i.{name} makes it categories."


def named_like_a_weight(heading: str, label: str = "") -> bool:
    """Whether a heading, or its variable label, is a usual name for a sampling weight."""
    words = _words(heading)
    if any(re.fullmatch(_NO_SAMPLING, word) for word in words):
        return False
    is_named = any(re.fullmatch(_WEIGHT_WORD, word) for word in words) or words == ["mult"]
    return is_named or any(re.search(rf"({_WEIGHT_ENDING})$", "".join(_words(text))) for text in (heading, label))


def spell_ends(headings: Iterable[str]) -> tuple[str, str] | None:
    """Two headings that speak of a start and of an end, if there are such."""
    words = {heading: _words(heading) for heading in headings}
    starts, ends = (
        [heading for heading, own in words.items() if any(re.fullmatch(pattern, word) for word in own)]
        for pattern in (_START, _END)
    )
    return next(((start, end) for start in starts for end in ends if start != end), None)


def named_like_a_currency(heading: str) -> bool:
    words = _words(heading)
    return bool(re.fullmatch(_CURRENCY, "".join(words)) or {"currency", "ccy"} & set(words[-2:]))


def named_like_a_unit(heading: str) -> bool:
    """Whether a column could say in which currency or unit a row's sizes are."""
    words = _words(heading)
    is_unit = any(re.fullmatch(_UNIT, word) for word in words[-1:]) or "".join(words).startswith("unitofmeas")
    return is_unit or named_like_a_currency(heading)


def could_be_weights(numbers: FloatArray) -> bool:
    """Whether the numbers are positive and not all equal. Missing values and zeros are passed over."""
    known = numbers[~np.isnan(numbers) & (numbers != 0)]
    return bool(len(known) and 0 < known.min() < known.max())
