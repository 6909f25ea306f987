"""Reading the two stored tables from which every study starts: the panel, and the verdict on its births."""

from collections.abc import Container

import pandas as pd

from firmdyn.core.columns import SIZES
from firmdyn.core.storage import PathLike, column_names, read_parquet
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.stored import read_firms


def _to_leave(path: PathLike, unread: Container[str]) -> Container[str]:
    """A panel that has no other size than the unread ones is read whole."""
    return unread if any(name in SIZES and name not in unread for name in column_names(path)) else ()


def read_study_panel(path: PathLike, unread: Container[str]) -> pd.DataFrame:
    """The panel without the sizes that a study does not use."""
    return read_firms(path, without=_to_leave(path, unread))


def read_entry(path: PathLike | None) -> Entry:
    """The verdict on a panel's births. A data set that is no panel has no such file, and no births."""
    return Entry.from_frame(read_parquet(path)) if path else Entry("none")
