"""R's files. Only the columns that are asked for are converted, so other objects and odd columns do no harm."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata
from rdata.parser import RObject, RObjectType

from firmdyn.core.errors import InputError
from firmdyn.reading.formats._r_objects import parse_objects, recode
from firmdyn.reading.formats.raw import HeaderScore, Piece, RawTable, choose
from firmdyn.reading.formats.typed import as_array, dates

Convert = Callable[[RObject], Any]
DAY = 86_400


def _numbers(values: Any) -> pd.Series:
    return pd.Series(np.ma.filled(np.ma.asarray(values, float), np.nan))


def _integer64(values: Any, _: Any) -> Any:
    whole = np.asarray(values, dtype=np.float64).view(np.int64)
    return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)


def _times(values: Any, attributes: Mapping[str, Any]) -> pd.Series:
    """Convert R's date-times to days, in the column's time zone.

    Without a time zone, a time that looks like midnight east of Greenwich is taken as the day that begins then.
    """
    seconds, zone = _numbers(values), str(next(iter(attributes.get("tzone", ())), ""))
    if zone:
        return pd.to_datetime(seconds, unit="s", utc=True).dt.tz_convert(zone).dt.date
    is_eastern_midnight = (seconds % DAY > DAY / 2) & (seconds % 1800 == 0)
    return dates(seconds / DAY + is_eastern_midnight, "1970-01-01")


def _calendar_times(fields: Mapping[str, Any], _: Any) -> pd.Series:
    """Convert R's POSIXlt, which is a list of the years since 1900, the months from 0, the days and more."""
    year, month, day = (_numbers(fields[key]) for key in ("year", "mon", "mday"))
    days = pd.to_datetime(pd.DataFrame({"year": year + 1900, "month": month + 1, "day": day}), errors="coerce")
    return dates((days - pd.Timestamp(0)).dt.days, "1970-01-01")


def _factor(codes: Any, attributes: Mapping[str, Any]) -> pd.Categorical:
    """Convert a factor. A level may be missing, as after `addNA`, or repeat another."""
    places, levels = pd.factorize(np.asarray(attributes["levels"], dtype=object))
    numbered = np.ma.filled(np.ma.asarray(codes), 0).astype(np.int64).ravel()
    return pd.Categorical.from_codes(np.r_[-1, places][numbered], pd.Index(list(map(str, levels)), dtype="str"))


def _parts_of_years(count: int, mark: str) -> Callable[[Any, Any], pd.Series]:
    def text(values: Any, _: Any) -> pd.Series:
        periods = (_numbers(values) * count).round()
        return periods.map(lambda one: f"{one // count:.0f}{mark}{one % count + 1:.0f}", na_action="ignore")

    return text


def _labelled(values: Any, attributes: Mapping[str, Any]) -> pd.Series:
    """Convert a labelled column of the R package haven. The codes that SPSS declares as missing become missing."""
    column = _series(values)
    column = column.mask(column.isin(list(attributes.get("na_values", ()))))
    return column.mask(column.between(*attributes["na_range"])) if "na_range" in attributes else column


def _series(values: Any) -> pd.Series:
    if isinstance(values, np.ma.MaskedArray):
        return pd.Series(values.data.ravel()).convert_dtypes().mask(np.ma.getmaskarray(values).ravel())
    is_array = isinstance(values, np.ndarray) or hasattr(values, "dims")
    return pd.Series(np.asarray(values).ravel() if is_array else values)


_CLASSES: dict[Any, Any] = {
    **rdata.conversion.DEFAULT_CLASS_MAP,
    "Date": lambda days, _: dates(_numbers(days), "1970-01-01"),
    "POSIXct": _times,
    "POSIXlt": _calendar_times,
    "factor": _factor,
    "ordered": _factor,
    "yearqtr": _parts_of_years(4, "q"),
    "yearmon": _parts_of_years(12, "-"),
    "integer64": _integer64,
    **dict.fromkeys(("haven_labelled", "haven_labelled_spss", "labelled_spss"), _labelled),
}


def _tagged(node: RObject | None, convert: Convert) -> dict[str, RObject]:
    """The entries of a list of pairs: a workspace's objects, or an object's attributes."""
    found = {}
    while node is not None and node.info.type == RObjectType.LIST and node.tag is not None:
        found[str(convert(node.tag))], node = node.value
    return found


def _table(name: str, frame: RObject, convert: Convert, notes: list[str]) -> RawTable:
    header = [str(heading) for heading in convert(_tagged(frame.attributes, convert)["names"])]
    meanings, value_labels = {}, {}
    for at, column in enumerate(frame.value):
        attributes = _tagged(column.attributes, convert)
        if "label" in attributes:
            meanings[header[at]] = " ".join(map(str, convert(attributes["label"])))
        if "labels" in attributes and (texts := _tagged(attributes["labels"].attributes, convert).get("names")):
            codes = np.asarray(convert(attributes["labels"])).tolist()
            value_labels[at] = dict(zip(codes, map(str, convert(texts)), strict=True))

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        for at in (at for at in wanted if frame.value[at].info.type == RObjectType.RAW):
            raise InputError(f"{name}: the column {header[at]!r} holds raw bytes. Convert it with as.integer().")
        columns = {at: _series(convert(frame.value[at])) for at in wanted}
        rows = min(map(len, columns.values()))
        for at in (at for at, column in columns.items() if len(column) > rows):
            raise InputError(f"{name}: the column {header[at]!r} is a matrix. Save each of its columns by itself.")
        yield [as_array(columns[at]) for at in wanted].copy

    return RawTable(name, header, pieces, notes=notes, meanings=meanings, value_labels=value_labels)


def read_r(
    name: str, path: Path, wanted_frame: str | None, score: HeaderScore, _encoding: str | None = None
) -> list[RawTable]:
    parsed = parse_objects(name, path)
    notes: list[str] = []
    assumed = f"{name}: what is not UTF-8 was read as Windows-1252. If names look wrong, set `encoding` (--encoding)."

    def convert(node: RObject) -> Any:
        if recode(node, _encoding or parsed.extra.encoding) and assumed not in notes:
            notes.append(assumed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about classes that are plain vectors underneath
            return rdata.conversion.convert(rdata.parser.RData(parsed.versions, parsed.extra, node), _CLASSES)

    def is_frame(node: RObject) -> bool:
        kind = _tagged(node.attributes, convert).get("class") if node.info.type == RObjectType.VEC else None
        return kind is not None and "data.frame" in convert(kind)

    objects = _tagged(parsed.object, convert) or {"": parsed.object}
    if parsed.object.info.type == RObjectType.VEC and not is_frame(parsed.object):
        names = _tagged(parsed.object.attributes, convert).get("names")
        objects = dict(zip(map(str, convert(names)), parsed.object.value, strict=True)) if names else {}
    frames = {
        key: _table(f"{name}, {key}" if key else name, node, convert, notes)
        for key, node in objects.items()
        if is_frame(node)
    }
    if not frames:
        raise InputError(f"{name} holds no data frame. In R, save one with saveRDS(as.data.frame(x), file).")
    return choose(name, frames, wanted_frame, score)
