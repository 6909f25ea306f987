"""A panel as blocks of whole firms, so that a pass over it needs the memory of one block.

A stored panel has a block for each of its Parquet row groups, which hold about a million rows. The blocks are the same
however many jobs share them, so no result depends on the number of jobs.
"""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from firmdyn.core.arrays import BoolArray
from firmdyn.core.storage import PathLike, checked_schema
from firmdyn.panel._inputs import _to_leave, read_study_panel
from firmdyn.panel.life import ACTIVE, ACTIVITIES, any_activity
from firmdyn.panel.stored import _as_series, _is_text, _with_attributes
from firmdyn.panel.yearly import as_yearly

ROWS_AHEAD = 256
"""The firm that straddles the end of a row group is read on in steps of this many rows."""


@dataclass(frozen=True)
class Block:
    given: pd.DataFrame
    """All the rows of some firms, as the panel has them."""
    is_whole: bool
    """Whether these are all the panel's firms."""

    @cached_property
    def yearly(self) -> pd.DataFrame:
        return as_yearly(self.given)


@dataclass(frozen=True)
class Blocks:
    """Going through them again reads them again."""

    numbers: range
    read: Callable[[int], Block]

    @classmethod
    def whole(cls, panel: pd.DataFrame) -> "Blocks":
        """A panel that is in memory anyway is one block."""
        block = Block(panel, is_whole=True)
        return cls(range(1), lambda _: block)

    @classmethod
    def stored(cls, path: PathLike, unread: Container[str] = ()) -> "Blocks":
        """Without the sizes in `unread`. A monthly panel is one block, since all its firms date each other's births."""
        count = pq.read_metadata(Path(path)).num_row_groups if "month" not in checked_schema(path).names else 1
        if count < 2:
            return cls.whole(read_study_panel(path, unread))
        return cls(range(count), partial(_read_block, Path(path), _to_leave(path, unread)))

    def part(self, number: int, parts: int) -> "Blocks":
        """The blocks that fall to one of several jobs, which count from 1."""
        count = len(self.numbers)
        return replace(self, numbers=self.numbers[(number - 1) * count // parts : number * count // parts])

    def only(self, chosen: Callable[[Block], BoolArray]) -> "Blocks":
        """The rows that a function marks in each block."""

        def read(number: int) -> Block:
            block = self.read(number)
            return Block(block.given[chosen(block)].reset_index(drop=True), block.is_whole)

        return Blocks.whole(read(0).given) if self.numbers == range(1) else replace(self, read=read)

    def __iter__(self) -> Iterator[Block]:
        return map(self.read, self.numbers)


def _rows_of_block(file: pq.ParquetFile, number: int, columns: list[str]) -> pa.Table:
    """The row group without its first firm, which the block before has, and with the first firm of the next."""
    own, later = file.read_row_group(number, columns, use_threads=False), range(number + 1, file.num_row_groups)
    parts = [own]
    for batch in file.iter_batches(ROWS_AHEAD, list(later), columns, use_threads=False) if later else ():
        straddling = parts[1]["firm"][0] if parts[1:] else batch["firm"][0]
        parts.append(pa.Table.from_batches([batch.filter(pc.equal(batch["firm"], straddling))]))
        if len(parts[-1]) < len(batch):
            break
    rows = pa.concat_tables(parts)
    return rows.slice(pc.sum(pc.equal(rows["firm"], rows["firm"][0])).as_py()) if number else rows


def _read_block(path: Path, unread: Container[str], number: int) -> Block:
    schema = pq.read_schema(path)
    labels = [field.name for field in schema if _is_text(field.type) and field.name != "firm"]
    with pq.ParquetFile(path, read_dictionary=labels, pre_buffer=False) as file:
        rows = _rows_of_block(file, number, [name for name in schema.names if name not in unread])
        columns = {name: _as_series(rows[name], name) for name in rows.column_names}
        # Without this column, a block in which no firm is active would be taken for a panel that has no sizes.
        if ACTIVE not in columns and (sizes := [name for name in ACTIVITIES if name in schema.names]):
            active = any_activity((columns[name] for name in sizes if name in columns), len(rows))
            if not active.all() and (others := [name for name in sizes if name not in columns]):
                more = _rows_of_block(file, number, ["firm", *others])
                active |= any_activity((np.asarray(more[name]) for name in others), len(rows))
            columns[ACTIVE] = pd.Series(active)
    return Block(_with_attributes(pd.DataFrame(columns, copy=False), schema), is_whole=False)
