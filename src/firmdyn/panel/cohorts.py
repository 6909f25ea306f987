"""Births, ages, exits and cohorts."""

import pandas as pd

from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.firms import firm_codes


def with_ages(panel: pd.DataFrame) -> pd.DataFrame:
    """The panel with `birth_year` and `age` as floats, NaN where unknown. A firm's age is 0 in its birth year."""
    birth = life_histories(panel)["birth_year"].to_numpy()[firm_codes(panel)]
    return panel.assign(birth_year=birth, age=panel["year"].to_numpy() - birth)


def cohort(panel: pd.DataFrame, first_birth_year: int, last_birth_year: int | None = None) -> pd.DataFrame:
    """The rows, with ages, of the firms born in one year or in a range of years."""
    aged = with_ages(panel)
    last = first_birth_year if last_birth_year is None else last_birth_year
    return aged[aged["birth_year"].between(first_birth_year, last)]
