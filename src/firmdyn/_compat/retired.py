"""Released functions and texts that firmdyn itself has no more use for, with their old arguments."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from PIL import Image

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.config import Config
from firmdyn.core.options.disclosure import Disclosure
from firmdyn.core.options.reading import Reading
from firmdyn.core.plan import Part, read_plan
from firmdyn.disclosure.folder import checker
from firmdyn.disclosure.folder.parts import Released, Screened, Writer, screen_dataset
from firmdyn.reading import duplicates, non_data
from firmdyn.reading.identifiers import check_identifiers
from firmdyn.reading.rows import ParsedRows, check_periods
from firmdyn.reading.source import Source
from firmdyn.reading.values import dates
from firmdyn.reading.values.parsing import Values

FITS_BADLY = "fits badly: the model misses the spread of growth in the data"
EXTRA_YEAR = "It agrees if every year after the first is given one year of growth too many."
LEVEL = (
    "The paper's value added and wage bills are {:.1%} above what its parameters imply, for a reason that is unknown. "
    "Scaled by that, with one year of growth too many after the first year, it agrees."
)
BINS = 200
UNUSED_FONT_TABLES = ("GPOS", "GSUB", "GDEF", "MATH", "kern")
MARK = f"{checker.CHECKER}/README.md"
FOR_THE_CHECKER = f"# {checker.TITLE}\n\n{{notice}}\n\n{checker.CONTENTS}\n\n{checker.LEFT}\n"
HUBER_MODELLED, LENTZ_MODELLED, PUGSLEY_MODELLED = ("controls",), ("searches",), ("processes", "starts", "curves")
KLETTE_COUNTS = {"description": ("born", "firms_last_year", "rows_without_lag", "no_log_productivity")}
KLETTE_SINGLE_VALUES = {"description": ("median",)}


def release_part(part: Part, config: Config, rules: Disclosure, results: Path, out: Path) -> Released:
    others = read_plan(results).of(part.dataset)
    screened = screen_dataset(others, part.dataset, config, rules, results) if part.dataset else Screened()
    return Writer(config, rules, results, out).release(part, screened)


def data_rows(rows: ParsedRows, notes: list[str]) -> BoolArray:
    return non_data.data_rows(rows, np.zeros(rows.starts[-1], dtype=bool), notes)


def check_keys(rows: ParsedRows, keep: BoolArray, notes: list[str]) -> None:
    check_periods(rows, keep)
    check_identifiers(rows, keep, notes)


def merge_duplicates(rows: ParsedRows, order: IntArray, repeats: BoolArray, rule: str, notes: list[str]) -> IntArray:
    return duplicates.merge_duplicates(rows, order, repeats, rule, lambda wanted: iter(()), notes)


def exponential_power(quantiles: FloatArray, row: int, exponent: float, uniform: float) -> float:
    if not 1 / 64 <= uniform < 63 / 64:
        return float((-np.log1p(-uniform)) ** exponent)
    return float(np.interp(uniform, np.linspace(0, 1, quantiles.shape[1]), quantiles[row]))


def parse_periods(array: pa.Array, missing: list[str], *, month: bool = False) -> Values:
    return dates.parse_periods(array, missing, part="month" if month else "year")


def find_columns(path: Path, reading: Reading) -> dict[str, str]:
    """Guess a file's columns from its header alone."""
    return Source(Path(path), reading, guess=True).headings()[0]


def source_of(png: Path) -> str:
    """Return the origin that a stored figure states, or "" for a blank figure."""
    with Image.open(png) as image:
        return str(image.info.get("Source", ""))
