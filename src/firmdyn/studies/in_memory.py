"""What the studies share when their steps run in memory, without the workflow."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from firmdyn.core._wanted import Wanted
from firmdyn.core.options.checking import check_count, check_options
from firmdyn.core.settings import StudySettings
from firmdyn.core.storage import IN_MEMORY, Origin, Sourced
from firmdyn.panel.standard import standard_panel
from firmdyn.reading._further_in_memory import require_standard_columns, with_further_columns


@dataclass(frozen=True)
class StudyTables:
    """What a study's `run_steps` returns. Each table goes by the name of the workflow's Parquet file."""

    tables: Mapping[str, pd.DataFrame]
    origin: Origin
    """Where the data behind the estimates came from."""
    for_exhibits: Callable[[], Mapping[str, pd.DataFrame]] = dict
    """Makes any further tables that only the exhibits need, so that nobody waits for them in vain."""


def checked_arguments(
    model: type[StudySettings], settings: Mapping[str, Any], seed: int, threads: int
) -> dict[str, Any]:
    """The keyword arguments of `run_steps` from a user's, with the defaults of `effort: quick`."""
    return {
        "settings": check_options(model, settings, "settings").at_effort("quick"),
        "seed": check_count("seed", seed, 0),
        "threads": check_count("threads", threads, 1),
    }


def checked_panel(panel: pd.DataFrame, settings: StudySettings | None = None) -> Sourced:
    """A user's DataFrame, which must be in standard columns, as `run_steps` takes it.

    The further columns that `settings` name are checked and typed as in a file, and the notes on them are logged.
    """
    panel = standard_panel(panel)
    if settings is not None:
        require_standard_columns(panel, settings)
        panel, notes = with_further_columns(panel, Wanted.by([settings]))
        for note in notes:
            logging.getLogger("firmdyn").warning(note)
    return Sourced(panel, IN_MEMORY)


def in_one_shard(step: Callable[..., pd.DataFrame], count: int | None, **arguments: Any) -> pd.DataFrame:
    """Run at once the `count` draws that the workflow splits among jobs. The numbers do not depend on the split."""
    return step(draws=range(count), **arguments) if count else pd.DataFrame()
