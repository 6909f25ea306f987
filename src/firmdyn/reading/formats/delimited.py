"""Delimited text, cut into runs of whole rows that are parsed in parallel. Every value stays text."""

import codecs
import csv
import functools
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.reading.formats._foreign import refuse_headless
from firmdyn.reading.formats.raw import HEADER_WITHIN, LONGEST_FIELD, HeaderScore, Piece, RawTable, RowError, header_row

DELIMITERS = ("\t", ";", "|", ",", " ")
LONGEST_ROW = 32 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_AS_WINDOWS = "firmdyn.windows"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "backslashreplace"), error.end


def _mixed(run: bytes) -> str:
    """Decode as UTF-8, and read any bytes that are not valid UTF-8 as Windows-1252."""
    codecs.register_error(_AS_WINDOWS, _as_windows)
    return run.decode(errors=_AS_WINDOWS)


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    csv.field_size_limit(2 * LONGEST_ROW)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its byte-order mark or by every second byte being zero."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    return None if max(even, odd) <= len(start[:400]) / 4 else "utf-16-be" if even > odd else "utf-16-le"


def _decoded(name: str, blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from (text.encode() for text in codecs.iterdecode(blocks, encoding))
    except UnicodeError as error:
        raise InputError(f"{name} is not valid {encoding} ({error}). Name its encoding with --encoding.") from None


def _row_end(data: bytes) -> int:
    """Where the last whole row ends: after a line break that no quoted field spans. 0 if there is none."""
    end = data.rfind(b"\n") + 1
    if b'"' in data and data.count(b'"', 0, end) % 2:
        opening = data.rfind(b'"', 0, end)
        # A quote in the middle of a field, as in 12" pipes, opens nothing.
        if opening == 0 or data[opening - 1 : opening] in b'\t;|, \n"':
            return _row_end(data[:opening]) if end - opening < LONGEST_FIELD else end
    return end


def _runs(name: str, blocks: Iterator[bytes], encoding: str | None, notes: list[str]) -> Iterator[bytes]:
    """The text as UTF-8, in runs of whole rows."""
    first = next(blocks, b"")
    blocks = chain([first], blocks)
    if encoding := _wide_encoding(first) or encoding:
        blocks = _decoded(name, blocks, encoding)
    only_returns = b"\r" in first and b"\n" not in first
    rest = b""
    for block in chain(blocks, [None]):
        data = rest + (block or b"")
        data = data.replace(b"\r", b"\n") if only_returns else data
        end = len(data) if block is None else _row_end(data)
        first_row = data.find(b"\n", len(rest))
        run, rest = data[:end], data[end:]
        if max(first_row, len(rest)) > LONGEST_ROW:
            raise InputError(f"{name} has a row of over {LONGEST_ROW >> 20} MB. Check that it is a table in text.")
        if not run.isascii():
            try:
                run.decode()
            except UnicodeDecodeError:
                # What is valid UTF-8 stays so, or one stray byte would split a name in two.
                is_mixed = not run.decode(errors="ignore").isascii()
                run = (_mixed(run) if is_mixed else run.decode("cp1252", "backslashreplace")).encode()
                note = f"{name}: what is not UTF-8 was read as Windows-1252. If names look wrong, set `encoding`."
                notes += [note] if note not in notes else []
        if run:
            yield run


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    return _reader(io.StringIO(text, newline=""), delimiter)


def _parse_slowly(run: bytes, delimiter: str, width: int, wanted: Sequence[int], pad: bool) -> list[pa.Array]:
    """Parse a block whose rows differ in length, because of titles, footers, spare delimiters or real faults."""
    rows = list(_rows(run.decode(), delimiter))
    for index, row in enumerate(rows):
        numbers = sum(bool(re.fullmatch(r"\s*[-+]?[\d.,]+\s*", cell)) for cell in row)
        if numbers and any(cell.strip() for cell in row[width:]):
            raise RowError(
                index,
                f"{len(row)} fields, where the header has {width}. Put a value that holds {delimiter!r} in quotes",
            )
        if 1 < len(row) < width and numbers > 1 and not pad:
            raise RowError(
                index,
                f"{len(row)} fields, where the header has {width}. If the file was cut off or a value left out, mend "
                "it. If only empty fields at the end were left out, use --short-rows pad",
            )
    return [pa.array([row[at] or None if at < len(row) else None for row in rows], pa.string()) for at in wanted]


def _parse(
    run: bytes, delimiter: str, width: int, wanted: Sequence[int], pad: bool, nulls: list[str]
) -> list[pa.Array]:
    names = [str(position) for position in range(width)]
    chosen = [names[position] for position in dict.fromkeys(wanted)]
    try:
        if delimiter == " " or (b'"' in run and f'{delimiter} "'.encode() in run):
            raise pa.ArrowInvalid("Arrow does not skip the spaces before a field")
        table = pyarrow.csv.read_csv(
            pa.BufferReader(run),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(run) + 1),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                include_columns=chosen,
                column_types=dict.fromkeys(chosen, pa.string()),
                null_values=nulls,
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
        columns = [table[names[position]].combine_chunks() for position in wanted]
        if b'"' in run and len(table) < run.count(b"\n"):
            _refuse_open_quote(run, delimiter)
    except pa.ArrowInvalid:
        _refuse_open_quote(run, delimiter)
        columns = _parse_slowly(run, delimiter, width, wanted, pad)
    for column in columns:
        if column.nbytes > LONGEST_FIELD and (pc.max(lengths := pc.binary_length(column)).as_py() or 0) > LONGEST_FIELD:
            index = pc.index(pc.greater(lengths, LONGEST_FIELD), True).as_py()
            raise RowError(index, f"a field is longer than the limit of {LONGEST_FIELD >> 20} MB. Shorten it")
    return columns


def _refuse_open_quote(run: bytes, delimiter: str) -> None:
    """Raise an error for a stray quotation mark.

    It would merge all rows up to the next mark into one field, and those rows would be lost without notice.
    """
    for index, row in enumerate(_rows(run.decode(), delimiter)):
        if any("\n" in cell and cell.count(delimiter) >= len(row) - 1 > 0 for cell in row):
            raise RowError(index, "a quotation mark opens a field that takes in the rows below. Close or remove it")


def _fit(rows: list[list[str]], score: HeaderScore) -> tuple[int, float]:
    """How well a delimiter splits the first rows: whether it finds the header, then how evenly."""
    width, count = Counter(len(row) for row in rows if row).most_common(1)[0]
    return max(map(score, rows)), count * (width > 1)


def read_delimited(name: str, blocks: Iterator[bytes], reading: Reading, score: HeaderScore) -> RawTable:
    notes: list[str] = []
    runs = _runs(name, blocks, reading.encoding, notes)
    first = next(runs, b"").removeprefix(codecs.BOM_UTF8)
    if not first.strip():
        raise InputError(f"{name} is empty. Check that it is the right file and was copied in full.")
    if b"\0" in first[:4096]:
        raise InputError(f"{name} is neither text nor a format that firmdyn reads. Save it as CSV, Parquet or Stata.")
    lines = list(islice(io.StringIO(first.decode(), newline=""), HEADER_WITHIN))
    tops = {delimiter: list(_rows("".join(lines), delimiter)) for delimiter in DELIMITERS}
    if not any(any(rows) for rows in tops.values()):
        raise InputError(f"{name} has no header in its first {HEADER_WITHIN} rows. Remove the rows above it.")
    # The words of `Firm Name,Total Sales` are no columns, however like them they look.
    if any(mark in "".join(max(tops[" "], key=score)) for mark in DELIMITERS[:-1]):
        tops[" "] = []
    delimiter = max(DELIMITERS, key=lambda delimiter: _fit(tops[delimiter], score) if any(tops[delimiter]) else (0, 0))
    rows = tops[delimiter]
    position = header_row(rows, score)
    header = rows[position]
    if not score(header):
        refuse_headless(name, lines)
    below = [row for row in rows[position + 1 :] if row]
    # R's write.table leaves the header without a field for the row names.
    if below and all(len(row) == len(header) + 1 and row[0] == str(at + 1) for at, row in enumerate(below[:5])):
        header = ["", *header]
    reader = _reader(lines, delimiter)
    list(islice(reader, position + 1))
    body = first[len("".join(lines[: reader.line_num]).encode()) :]

    def pieces(wanted: Sequence[int], labels: set[int]) -> Iterator[Piece]:
        nulls = [""] if labels.issuperset(wanted) else ["", "NA", "."]  # only numbers gain speed from them
        for run in filter(None, chain([body], runs)):
            yield functools.partial(_parse, run, delimiter, len(header), wanted, reading.short_rows == "pad", nulls)

    return RawTable(name, header, pieces, position + 2, delimiter, notes)
