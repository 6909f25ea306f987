"""Decide whether a labelled column is read as its codes or as its labels, once for all batches and files."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from firmdyn.reading.values.parsing import _NOT_STATED, BAND, Labels, blank_or_suppressed

_STATA_MISSING = range(2_147_483_621, 2_147_483_648)
"""The codes under which Stata keeps the labels of `.a` to `.z`."""
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = [name[:3] for name in _MONTH_NAMES]
_VALUE = re.compile(rf"(?i)(?=.*\d)([\W\d]|fy|[qhme]|{'|'.join(_MONTHS)})+")
"""A number, a date or a period, with no word beside it."""
_NO_VALUE = re.compile(
    rf"(?i)^\W*({_NOT_STATED}|nan|null|dk|niu|nsp|ns\W?nc|\.[a-z]?)\W*$|"
    r"\b(do(es)? ?n.?t know|do(es)? not (know|apply)|unknown|refus|missing|non.?respon|no (answer|response|data|info)|"
    r"not (known|stated|applicable|available|asked|answered|reported|specified|in universe)|inapplicable|unavailable|"
    r"suppressed|confidential|withheld|declined|invalid|wei(ß|ss) nicht|keine angabe|verweigert|unbekannt|fehlend|"
    r"trifft nicht zu|ne sait pas|inconnu|manquant|sans objet|non.r[ée]ponse|no sabe|no contesta|desconocid|"
    r"não sabe|non (sa|risponde)\b|weet niet|onbekend|vet (ej|ikke))"
)


def _by_code(labels: Mapping[Any, str]) -> dict[float, str]:
    """The labels of numbers in the order of their codes, without those of missing values."""
    numbers = (code for code in labels if not isinstance(code, str) and code is not None and math.isfinite(code))
    return {code: labels[code] for code in sorted(numbers) if int(code) not in _STATA_MISSING}


def _only_number(labels: Mapping[Any, str], first: int = 1) -> bool:
    """Whether the codes only number their labels: from 1 as Stata's `encode` leaves them, or from 0 as pandas does."""
    codes = list(_by_code(labels))
    return bool(codes) and codes == list(range(first, len(codes) + first))


def _by_text(labels: Mapping[Any, str]) -> dict[str, str]:
    return {code if isinstance(code, str) else f"{code:.15g}": label for code, label in labels.items()}


def _says_missing(label: str) -> bool:
    return bool(_NO_VALUE.search(label))


def _states_code(code: float, label: str) -> bool:
    """Whether a label only repeats its code, as "1 employee" or "Q3" may."""
    return [float(number) for number in re.findall(r"(?:^-)?\d+(?:\.\d+)?", label)] == [code]


def _are_bands(labels: Mapping[Any, str]) -> bool:
    return sum(bool(re.search(BAND, label)) and not _says_missing(label) for label in labels.values()) > 1


def _are_values(labels: Mapping[Any, str]) -> bool:
    """Whether the labels are a numeric column's real values: size bands, or numbers that differ from their codes."""
    stated = {code: label for code, label in _by_code(labels).items() if not _says_missing(label)}
    values = {code: label for code, label in stated.items() if _VALUE.fullmatch(label)}
    differing = sum(not _states_code(code, label) for code, label in values.items())
    is_numbered = _only_number(labels) or _only_number(labels, 0)
    return differing > (0 if is_numbered else 1) or _are_bands(labels)


def _month_numbers(labels: Mapping[Any, str]) -> dict[Any, str]:
    """If the labels are the names of months, which `encode` numbers from April, the month of each code."""
    names = {code: label.strip().lower() for code, label in _by_code(labels).items()}
    months = {name: str(at) for at, month in enumerate(_MONTH_NAMES, 1) for name in (month, month[:3])}
    return {code: months[name] for code, name in names.items()} if set(names.values()) <= set(months) else {}


def _marked_if_missing(labels: Sequence[str]) -> pa.Array:
    """The labels, with a mark of suppression in place of words such as "Refused", so that they are counted."""
    text = pa.array(labels, pa.string())
    is_worded = pa.array([not re.search(r"\d", label) and _says_missing(label) for label in labels], pa.bool_())
    return pc.if_else(pc.and_not(is_worded, pa.array(blank_or_suppressed(text))), "*", text)


def numbers_or_labels(array: pa.Array, labels: Mapping[Any, str]) -> pa.Array:
    """Return a numeric column's value labels in place of its codes, where the labels are the real values.

    That is so if the labels are themselves numbers, months or size bands. A code without a label among such numbers
    becomes a text that is refused, since it could be either.
    """
    months = _month_numbers(labels)
    is_sure = len(months) > 1 or _are_values(labels)
    is_likely = _only_number(labels) and all(
        re.search(r"\d", label) and not _states_code(code, label) for code, label in _by_code(labels).items()
    )
    if not (is_sure or is_likely):
        return array
    named, text = _by_text(months or labels), array.cast(pa.string())
    places = pc.index_in(text, pa.array(list(named), pa.string()))
    found = _marked_if_missing(list(named.values())).take(places)
    if places.null_count == text.null_count:
        return found
    if not is_sure or (months and all(_states_code(*pair) for pair in months.items())):
        return array
    unlabelled = pc.binary_join_element_wise(text, "(a code without a label)", " ")
    return pc.coalesce(found, text if _are_bands(labels) else unlabelled)


def _are_categories(labels: Mapping[Any, str]) -> bool:
    """Whether codes from 0 number sorted labels, as pandas' categories do. Two such labels are rather a flag's."""
    texts = list(_by_code(labels).values())
    return len(texts) > 2 and (texts == sorted(texts) or all(map(str.isdigit, texts)))


def _are_recoded(tables: Sequence[Mapping[str, str]]) -> bool:
    """Whether most labels that two files share have a code in one that means something else in the other."""
    for before, after in pairwise(tables):
        codes = {label: code for code, label in before.items()}
        shared = [(code, label) for code, label in after.items() if label in codes]
        if 2 * sum(before.get(code, label) != label for code, label in shared) > len(shared):
            return True
    return False


def with_labels(parts: Sequence[Labels], labels: Sequence[Mapping[Any, str]]) -> list[Labels]:
    """Replace a text column's codes by their labels, if the codes only number the labels.

    Where some code has no label the codes are kept, unless the files give different labels to the same code.
    """
    of_files = {id(one): one for one in labels if one}
    if not of_files:
        return list(parts)
    by_text = {key: _by_text(one) for key, one in of_files.items()}
    tables = [by_text.get(id(one), {}) for one in labels]
    meanings = {pair for table in by_text.values() for pair in table.items()}
    files_differ = len(meanings) > len(dict(meanings))
    names = [part.names.to_pylist() for part in parts]
    unlabelled = {name for own, table in zip(names, tables, strict=True) for name in own if name and name not in table}
    # A file that has the labels as its text shows that they are the values.
    are_shown = any(label in unlabelled for code, label in meanings if code != label)
    are_moved = files_differ and len({label for _, label in meanings}) < len(meanings)
    is_sorted = any(map(_are_categories, of_files.values()))
    are_encoded = all(
        (_only_number(one) or (_only_number(one, 0) and (is_sorted or are_moved or are_shown)))
        and len(set(one.values())) == len(one)
        for one in of_files.values()
    )
    has_plain_codes = any(name.isdigit() for name in unlabelled)
    is_settled = are_encoded and (files_differ or not has_plain_codes or (are_shown and not all(tables)))
    if not is_settled and not _are_recoded(list(by_text.values())):
        return list(parts)
    return [
        Labels(pa.array([table.get(name, name) for name in own], pa.string()), part.places)
        for part, own, table in zip(parts, names, tables, strict=True)
    ]
