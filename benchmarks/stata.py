"""The census from a Stata file to panel.parquet, against the same from CSV. Needs 5 GB of free disk."""

import struct
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from support.panels import census

from firmdyn.core.storage import IN_MEMORY, content_digest, write_batches
from firmdyn.reading.formats.stata import find_rows
from firmdyn.reading.read import read_panel


def write_stata(panel, path):
    """pandas takes minutes over this many rows. So it writes one, and the others are put in."""
    panel.head(1).to_stata(path, version=118, write_index=False)
    rows, content = find_rows(path), bytearray(path.read_bytes())
    table = np.empty(len(panel), rows.layout)
    for field, name in zip(rows.layout.names, panel, strict=True):
        is_text = table[field].dtype.kind == "S"
        codes, texts = panel[name].factorize() if is_text else (slice(None), panel[name])
        table[field] = np.asarray(texts, table[field].dtype)[codes]
    struct.pack_into("<Q", content, content.index(b"<N>") + 3, len(panel))
    np.frombuffer(content, "<u8", 14, content.index(b"<map>") + 5)[10:] += table.nbytes - table.itemsize
    with path.open("wb") as file:
        file.writelines([content[: rows.start], table.data, content[rows.start + table.itemsize :]])


def cpu_seconds(path):
    started = time.process_time()
    write_batches(read_panel(path, threads=2).batches(), f"{path}.parquet", IN_MEMORY)
    return time.process_time() - started


with tempfile.TemporaryDirectory() as folder:
    panel, csv, dta = census(), Path(folder) / "census.csv", Path(folder) / "census.dta"
    pyarrow.csv.write_csv(pa.Table.from_pandas(panel), csv, pyarrow.csv.WriteOptions(quoting_style="none"))
    write_stata(panel, dta)
    rows = len(panel)
    del panel
    from_csv, from_stata = cpu_seconds(csv), cpu_seconds(dta)
    is_same = len({content_digest(Path(f"{path}.parquet")) for path in (csv, dta)}) == 1
    print(f"{rows:,} rows: {from_stata:.1f} CPU s from Stata, {from_csv:.1f} from CSV")
    print(f"  ratio {from_stata / from_csv:.2f} (target 2); the two panels are the same to the byte: {is_same}")
