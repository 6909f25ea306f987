"""Decide whether a labelled column is read as its codes or as its labels, once for all batches and files."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from firmdyn.reading.values.parsing import BAND, Labels


def _only_number(labels: Mapping[Any, str]) -> bool:
    """Whether the codes only number their labels from 1, as Stata's `encode` leaves them."""
    codes = sorted(code for code in labels if not isinstance(code, str))
    return bool(codes) and codes == list(range(1, len(codes) + 1))


def _by_text(labels: Mapping[Any, str]) -> dict[str, str]:
    return {code if isinstance(code, str) else f"{code:.15g}": label for code, label in labels.items()}


def numbers_or_labels(array: pa.Array, labels: Mapping[Any, str]) -> pa.Array:
    """Return a numeric column's value labels in place of its codes, where the labels are the real values.

    That is so if the codes only number labels that are themselves numbers, or if the labels describe size bands.
    """
    are_bands = sum(bool(re.search(BAND, label)) for label in labels.values()) > 1
    is_encoded = _only_number(labels) and all(re.search(r"\d|^\W*$|^NA$", label) for label in labels.values())
    if not (are_bands or is_encoded):
        return array
    named, text = _by_text(labels), array.cast(pa.string())
    places = pc.index_in(text, pa.array(list(named), pa.string()))
    found = pa.array(list(named.values()), pa.string()).take(places)
    return pc.coalesce(found, text) if are_bands or places.null_count == text.null_count else array


def with_labels(parts: Sequence[Labels], labels: Sequence[Mapping[Any, str]]) -> list[Labels]:
    """Replace a text column's codes by their labels, if the codes only number the labels.

    Where some code has no label the codes are kept, unless the files give different labels to the same code.
    """
    tables = [_by_text(one) for one in labels]
    if not any(tables):
        return list(parts)
    meanings = {
        pair
        for table in {id(one): table for one, table in zip(labels, tables, strict=True)}.values()
        for pair in table.items()
    }
    are_encoded = all(_only_number(one) and len(set(one.values())) == len(one) for one in labels if one)
    files_differ = len(meanings) > len(dict(meanings))
    names = [part.names.to_pylist() for part in parts]
    any_unlabelled = any(
        name not in table and name.isdigit() for own, table in zip(names, tables, strict=True) for name in own if name
    )
    if not are_encoded or (any_unlabelled and not files_differ):
        return list(parts)
    return [
        Labels(pa.array([table.get(name, name) for name in own], pa.string()), part.places)
        for part, own, table in zip(parts, names, tables, strict=True)
    ]
