"""Mean size and exit by age from a file: the Business Dynamics Statistics by firm age, or a profiles.csv."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.reading.moment_files import numbers, read_csv, refuse_rows, require_columns

COLUMNS = ["first_age", "last_age", "mean_size", "exit_rate"]
# The Census Bureau knows no age for firms born earlier, so a band of ages is incomplete until they have all passed it.
BDS_FIRST_COHORT = 1977
_BDS_FLAGS = ["X", "D", "S", "N", "(X)", "(D)", "(S)", "(N)"]


def no_profiles() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS, dtype=float).assign(group="", source="")


def read_profiles(path: Path, groups: Iterable[str], max_age: int = 19) -> pd.DataFrame:
    """Read mean size and exit for the age bands that begin at `max_age` or younger.

    If the file has no column `group`, every group gets the same profiles.
    """
    text = read_csv(path)
    profiles = _from_bds(text, path, max_age) if "fage" in text else _from_table(text, path)
    profiles = profiles[profiles["first_age"] <= max_age].astype(dict.fromkeys(COLUMNS[:2], "int64"))
    if "group" not in profiles:
        profiles = profiles.merge(pd.DataFrame({"group": list(groups)}), how="cross")
    return profiles.reset_index(drop=True)


def _from_table(text: pd.DataFrame, path: Path) -> pd.DataFrame:
    advice = f"Give the Business Dynamics Statistics by firm age (with fage), or the columns {', '.join(COLUMNS)}."
    require_columns(text, COLUMNS, path, advice)
    table = pd.DataFrame({name: numbers(text, name, path, whole=name.endswith("age")) for name in COLUMNS})
    refuse_rows(table["first_age"].isna(), text, "first_age", path, "is empty. Give the age")
    in_order = table["last_age"].between(table["first_age"], 200)
    refuse_rows(~in_order, text, "last_age", path, "must lie between first_age and 200")
    refuse_rows(table["mean_size"] <= 0, text, "mean_size", path, "must be positive. Give employees, not their log")
    is_share = table["exit_rate"].fillna(0).between(0, 1)
    refuse_rows(~is_share, text, "exit_rate", path, "must lie between 0 and 1. Give a share, not a percentage")
    if "n_firms" in text:
        table["n_firms"] = numbers(text, "n_firms", path, whole=True).fillna(0).astype("int64")
    return table.join(text.filter(["group"])).assign(source=path.name)


def _from_bds(text: pd.DataFrame, path: Path, max_age: int) -> pd.DataFrame:
    """Pool the Business Dynamics Statistics over the years in which every age band is complete.

    The Census Bureau lists a firm's death at the first age that the firm does not reach.
    """
    counts = ["firms", "emp", "firmdeath_firms"]
    require_columns(text, ["year", *counts], path, "Use the Census Bureau's table by firm age, with all its columns.")
    ages = text["fage"].str.extract(r"^(?:\w\)\s*)?(\d+)(?:\s*to\s*(\d+))?\s*$").astype(float)
    text = text.replace(dict.fromkeys(_BDS_FLAGS, ""))
    table = pd.DataFrame({name: numbers(text, name, path, whole=True) for name in ["year", *counts]})
    table = table.assign(first_age=ages[0], last_age=ages[1].fillna(ages[0]))[ages[0] <= max_age]
    twice = table.duplicated(["year", "first_age"])
    refuse_rows(twice, text, "fage", path, "comes twice in its year. Keep the rows of one sector or region")

    table.loc[table["first_age"] == 0, "firmdeath_firms"] = 0
    whole = table[counts].notna().all(axis=1) & (table["year"] - table["last_age"] >= BDS_FIRST_COHORT)
    table = table[whole.groupby(table["year"]).transform("sum") == table["first_age"].nunique()]
    if table.empty:
        raise InputError(f"{path.name}: no year has numbers for all ages up to {max_age}. Lower `max_age`.")
    total = table.groupby(["first_age", "last_age"], as_index=False)[counts].sum()
    exit_rate = total["firmdeath_firms"] / (total["firms"] + total["firmdeath_firms"])
    years = table["year"].astype(int)
    return total[COLUMNS[:2]].assign(
        mean_size=total["emp"] / total["firms"],
        exit_rate=np.where(total["first_age"] > 0, exit_rate, np.nan),
        source=f"Business Dynamics Statistics, {years.nunique()} years in {years.min()}-{years.max()}",
    )
