"""Check each guessed column against its values."""

import numpy as np
import pandas as pd

from firmdyn.core.arrays import IntArray
from firmdyn.core.columns import SIZES
from firmdyn.core.options.reading import Reading, _as_several
from firmdyn.reading.columns.suggestions import column_flag
from firmdyn.reading.columns.usual_names import LOGGED, guess_name, plain
from firmdyn.reading.rows import ParsedRows
from firmdyn.reading.values.suspect import ENOUGH_ROWS, is_shared, looks_like_a_persons_age, looks_like_bands


def is_guess(name: str, theirs: str, reading: Reading) -> bool:
    """Whether a column was guessed: the user did not name it, and its heading is not the standard name."""
    return name not in reading.columns and plain(theirs) != plain(name) and not theirs.startswith("(year in")


def guessed_logarithms(reading: Reading, columns: dict[str, str], notes: list[str]) -> Reading:
    """Return the reading options, with guessed columns such as log_emp added to those in logarithms."""
    guesses = {
        name: guess_name(theirs) or guess_name(_as_several(theirs)[0])
        for name, theirs in columns.items()
        if name not in reading.columns
    }
    logged = [name for name, guess in guesses.items() if guess and guess.rank == LOGGED]
    logged = [name for name in logged if name not in (*reading.logged, *reading.log1p, *reading.levels)]
    notes += [f"{columns[name]!r} is taken as the natural logarithm of {name}, by its name." for name in logged]
    return reading.model_copy(update={"logged": [*reading.logged, *logged]})


def _first_firms(rows: ParsedRows, order: IntArray) -> pd.DataFrame:
    chosen = order[:ENOUGH_ROWS]
    return pd.DataFrame(
        {"firm": rows.codes["firm"][chosen], **{n: values[chosen] for n, values in rows.numbers.items()}}
    )


def wrong_guesses(rows: ParsedRows, order: IntArray, columns: dict[str, str], reading: Reading) -> dict[str, str]:
    """The standard columns whose guess cannot be right, each with the reason."""
    sample, reasons = _first_firms(rows, order), {}
    for name, theirs in columns.items():
        if name in SIZES and is_guess(name, theirs, reading) and is_shared(sample, name):
            reasons[name] = "is the same for all firms, or for all of an industry"
        is_any_age = name == plain(theirs) == "age" and name not in reading.columns
        if is_any_age and looks_like_a_persons_age(sample["age"].to_numpy()):
            reasons[name] = "looks like a person's age, as no firm is young"
    return {
        name: f"{columns[name]!r} {reason}, so it is not taken as the firm's {name}. "
        f"If it is that, use {column_flag(name, columns[name])}."
        for name, reason in reasons.items()
    }


def banded_sizes(rows: ParsedRows, order: IntArray, reading: Reading) -> list[str]:
    """Return a message for each size whose values look like the codes or the midpoints of size bands."""
    sample, run = _first_firms(rows, order), rows.runs[0]
    same_firm = np.r_[False, np.diff(sample["firm"]) == 0]
    return [
        f"{run.source}, column {run.headings.get(name, name)!r}: its {sample[name].nunique()} values look like codes "
        f"of size bands, and bands are no sizes. Name another column, or leave it out with --column {name}=. If they "
        f"are real numbers, use --levels {name} (`levels: [{name}]`)."
        for name in SIZES
        if name in sample and name not in reading.levels and "month" not in sample
        if looks_like_bands(sample[name].to_numpy(), same_firm)
    ]
