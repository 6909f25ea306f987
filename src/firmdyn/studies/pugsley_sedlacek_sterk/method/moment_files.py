"""Moments and profiles as CSV files, which a user can take out of a statistical office and bring back as input."""

from pathlib import Path

import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.core.storage import Origin
from firmdyn.reading.moment_files import moments_origin, numbers, read_csv, refuse_rows, require_columns, with_defaults
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import PANELS, SAMPLING


def read_moments(path: Path, max_age: int = 19, min_firms: int = 10) -> tuple[pd.DataFrame, Origin]:
    """The table of moments, from a file with one row a cell or from a square matrix with the ages as headings."""
    text = read_csv(path)
    if len(text.columns) > 1 and all(name.isdecimal() for name in text.columns[1:]):
        text = _from_square(text, path)
    advice = "Give the columns age, earlier_age and covariance, or a square matrix with the ages as its headings."
    require_columns(text, ["age", "earlier_age", "covariance"], path, advice)
    text = with_defaults(text, {"panel": "unbalanced", "n_firms": "", "panel_firms": "", "caution": ""})
    refuse_rows(~text["panel"].isin(PANELS), text, "panel", path, "must be balanced or unbalanced")

    whole = {name: numbers(text, name, path, whole=True) for name in ("age", "earlier_age", "n_firms", "panel_firms")}
    real = {name: numbers(text, name, path) for name in text if name == "covariance" or name.startswith(SAMPLING)}
    cells = text[["group", "panel", "caution"]].join(pd.DataFrame(whole | real))
    for name in ("age", "earlier_age"):
        refuse_rows(cells["covariance"].notna() & cells[name].isna(), text, name, path, "is empty. Give the age")
    ages = cells[["age", "earlier_age"]]
    cells["age"], cells["earlier_age"] = ages.max(axis=1), ages.min(axis=1)
    cells = _distinct(cells, text, path)
    cells["covariance"] = cells["covariance"].mask((cells["age"] > max_age) | (cells["n_firms"] < min_firms))
    counts = cells[["n_firms", "panel_firms"]].fillna(0).astype("int64")
    cells["n_firms"], cells["panel_firms"] = counts["n_firms"], counts.max(axis=1)

    return cells.reset_index(drop=True), moments_origin(text, path)


def _from_square(text: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Reshape a square matrix to one row for each pair of ages. The file's row numbers are kept for error messages."""
    for name in text:
        numbers(text, name, path, whole=name == text.columns[0])
    refuse_rows(numbers(text, text.columns[0], path).isna(), text, text.columns[0], path, "is empty. Give the age")
    wide = text.rename(columns={text.columns[0]: "age"})
    long = wide.melt("age", var_name="earlier_age", value_name="covariance", ignore_index=False)
    return long.assign(row=long.index).reset_index(drop=True)


def _distinct(cells: pd.DataFrame, text: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Check that the values can be covariances, and keep one row for each pair of ages."""
    key = ["group", "panel", "age", "earlier_age"]
    filled = cells[cells["covariance"].notna()]
    variance = filled[filled["age"] == filled["earlier_age"]].groupby(key[:3])["covariance"].first()
    own, other = (variance.reindex(pd.MultiIndex.from_frame(filled[[*key[:2], age]])).to_numpy() for age in key[2:])
    # Cells from different sets of firms may pass a correlation of one, but not by far.
    too_large = filled["covariance"] ** 2 > 4 * own * other
    faults = {
        "differs from the one given for the same ages before. Keep one triangle, or name each row's group and panel": (
            (filled["covariance"] - filled.groupby(key)["covariance"].transform("first")).abs() > 1e-9
        ),
        "is a variance, so it must be positive": (filled["age"] == filled["earlier_age"]) & (filled["covariance"] <= 0),
        "implies a correlation above 2. Check its units and its ages": too_large,
    }
    for fault, wrong in faults.items():
        if wrong.any():
            place = wrong.idxmax()
            row = text["row"][place] if "row" in text else place
            pair = f"ages {cells['age'][place]:.0f} and {cells['earlier_age'][place]:.0f}"
            raise InputError(f"{path.name}, row {row:,}: the covariance at {pair} {fault}.")
    if filled.empty:
        raise InputError(f"{path.name} holds no covariance. Check that it is the right file.")
    if len(variance) > 2 and (variance == 1).all():
        raise InputError(f"{path.name}: every variance is 1, so these are correlations. Give the covariances.")
    return cells.sort_values([*key, "covariance"]).drop_duplicates(key)
