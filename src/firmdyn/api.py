"""firmdyn from Python: `estimate`, `read`, `simulate` and `compare`."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from firmdyn._comparing._comparison import Comparison, compare_releases
from firmdyn._study_run import run_study
from firmdyn.core import registry
from firmdyn.core._wanted import Wanted, has_own_measure
from firmdyn.core.columns import STANDARD
from firmdyn.core.errors import InputError, disk_fault
from firmdyn.core.options.checking import check_count, check_options
from firmdyn.core.options.reading import Reading
from firmdyn.core.resources import published
from firmdyn.core.settings import Effort
from firmdyn.core.storage import ORIGIN_ATTRIBUTE, PathLike, Sourced
from firmdyn.core.wording import nearest
from firmdyn.numerics.machine import usable_cores
from firmdyn.reading._further_in_memory import require_standard_columns
from firmdyn.reading.formats.detect import damage_reported
from firmdyn.reading.formats.typed import _from_arrow
from firmdyn.reading.read import Panel, read_panel
from firmdyn.result import Result
from firmdyn.simulation import simulated_panel

KEYWORDS = 'In Python each flag is a keyword, as in columns={"firm": "id"}, where=["sales>0"] or entry="birth".'


@contextmanager
def _for_python() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} {KEYWORDS}" if " --" in str(error) else str(error)) from None
    except OSError as error:
        raise InputError(disk_fault(error)) from None


def _refuse_unknown(given: Mapping[str, Any], known: list[str]) -> None:
    for key in given:
        if key not in (*known, "weights"):  # a study that takes no weights says so itself
            raise InputError(f"There is no setting {key!r}. {nearest(key, known)}")


def _read(data: Any, options: Mapping[str, Any], keep: list[str]) -> Panel:
    if not isinstance(data, pd.DataFrame | str | os.PathLike):
        if not hasattr(data, "__arrow_c_stream__") or type(data).__name__ == "Series":  # of pandas or polars
            remedy = " Call its collect() first." if hasattr(data, "collect") else ""
            raise InputError(
                f"The data must be a pandas DataFrame or a path, not {type(data).__name__}. A table that Arrow can "
                f"read, such as one of polars, will also do.{remedy}"
            )
        with damage_reported(f"The {type(data).__name__}"):
            data = _from_arrow(data)
    return read_panel(data, guess=True, keep=[name for name in keep if name not in STANDARD], **options)


def read(data: pd.DataFrame | PathLike, *, keep: Sequence[str] = (), **options: Any) -> pd.DataFrame:
    """A checked panel in standard columns, in levels, sorted by firm and year.

    Parameters
    ----------
    data : a table of pandas, polars or Arrow, or any file, folder or pattern that `run` reads. Usual names are guessed.
    keep : further columns to carry along, as text.
    options : the keys of a data set in a config, such as `columns`, `logged`, `where` and `entry`.

    Returns
    -------
    Its `attrs` hold your name for each column, and the notes on what was dropped or assumed.

    Examples
    --------
    >>> mine = pd.DataFrame({"id": [7, 7], "yr": [2021, 2020], "heads": [5, 4]})
    >>> read(mine, columns={"employment": "heads"})
      firm  year  employment
    0    7  2020         4.0
    1    7  2021         5.0
    """
    with _for_python():
        panel = _read(data, options, [keep] if isinstance(keep, str) else list(keep))
    panel.frame.attrs |= {ORIGIN_ATTRIBUTE: asdict(panel.origin), "columns": panel.columns, "notes": panel.notes}
    return panel.frame


def simulate(study: str = registry.HEADLINE, *, seed: int = 20011, **options: Any) -> pd.DataFrame:
    """A simulated panel in standard columns. Results from it say that it is one.

    Parameters
    ----------
    study : whose model to draw from. That of `fixed_at_birth` is a realistic register.
    seed : the source of all randomness.
    options : the keys of a config's `simulation`, such as `firms` or `fat_tails`.

    Examples
    --------
    >>> simulate("fixed_at_birth", firms=500, fat_tails=True)["firm"].nunique()
    500
    """
    panel, origin = simulated_panel(study, published(str(study)), options, seed)
    panel.attrs[ORIGIN_ATTRIBUTE] = asdict(origin)
    return panel


def estimate(
    data: pd.DataFrame | PathLike,
    study: str = registry.HEADLINE,
    *,
    effort: Effort = "quick",
    seed: int = 20011,
    threads: int | None = None,
    dataset: str = "",
    **options: Any,
) -> Result:
    """Run one study, with the workflow's checks and numbers.

    Parameters
    ----------
    data : as for `read`.
    study : `fixed_at_birth`, or a paper's, such as `klette_raknerud`.
    effort : `quick`, or `paper` for the papers' own numbers of draws and starts.
    seed : the source of all randomness.
    threads : all usable cores by default. It changes no number.
    dataset : a name for the data in the labels of the LaTeX tables, as a config's data set has one.
    options : those of `read`, such as `columns`, and the study's settings, such as `by`.

    Examples
    --------
    >>> result = estimate(simulate(firms=2000), measures="employment", checks=False)
    >>> result.tidy().columns[:4].tolist()
    ['group', 'model', 'term', 'estimate']
    >>> "95% interval" in result.summary()
    True
    """
    declared = registry.contract(study)
    if effort not in ("quick", "paper"):
        raise InputError(f"effort={effort!r} cannot be used. Give 'quick' or 'paper'.")
    seed, threads = (
        check_count("seed", seed, 0),
        check_count("threads", usable_cores() if threads is None else threads, 1),
    )
    _refuse_unknown(options, [*Reading.model_fields, *declared.settings.model_fields])
    reading = {key: options.pop(key) for key in list(options) if key in Reading.model_fields}
    settings = check_options(declared.settings, options, "settings").at_effort(effort)
    with _for_python():
        panel = _read(data, {**reading, "_wanted": Wanted.by([settings]).as_content()}, [])
        require_standard_columns(panel.frame, settings)
        if not has_own_measure(settings) and (lack := declared.lacks(panel.frame.columns)):
            raise InputError(f"{study} needs {lack}. Name a column with --column NAME=THEIRS.")
        run = run_study(declared, settings, Sourced(panel.frame, panel.origin), seed, threads)
    return Result(run, panel.columns, panel.notes, str(dataset))


def compare(
    *releases: PathLike, names: Sequence[str] = (), measure: str | None = None, out: PathLike | None = None
) -> Comparison:
    """Set several registers' answers and demography side by side, and test whether the answers differ.

    Parameters
    ----------
    releases : each a `release.zip`, the folder of an export, or an unpacked release. A list of them will also do.
    names : what to call each release, in their order. By default it is called after its file or folder.
    measure : the size to compare. By default it is the one that the most releases have.
    out : a folder for the table and the figure. By default nothing is written.
    """
    given = [path for one in releases for path in (one if isinstance(one, list | tuple) else [one])]
    if wrong := [one for one in given if not isinstance(one, str | os.PathLike)]:
        raise InputError(f"A release must be given as a path, not as {type(wrong[0]).__name__}.")
    try:
        found = compare_releases(list(map(Path, given)), [names] if isinstance(names, str) else list(names), measure)
        if out is not None:
            found.write(out)
    except OSError as error:
        raise InputError(disk_fault(error)) from None
    return found
