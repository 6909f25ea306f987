"""Moments as a CSV file, which a user can take out of a statistical office and bring back as input.

One row a moment, with the columns `moment` and `value`, and either `std_error` or a column `cov.<moment>` for each
moment. The rows `firms`, `years` and `wage` describe the panel. `group` is optional.
"""

import difflib
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.core.storage import Origin, Sourced
from firmdyn.inference.estimates import OK
from firmdyn.reading.moment_files import moments_origin, numbers, read_csv, refuse_rows, require_columns, with_defaults
from firmdyn.studies.lentz_mortensen.method.moments import MOMENTS, STATISTICS
from firmdyn.studies.lentz_mortensen.method.observed import tables_of
from firmdyn.studies.lentz_mortensen.method.targets import COVARIANCES, FACTS, Target, split_targets


def _read_text(path: Path) -> pd.DataFrame:
    text = read_csv(path)
    advice = "Give the columns moment, value and std_error, as in the moments.csv that a run on a panel writes."
    require_columns(text, ["moment", "value"], path, advice)
    text = with_defaults(text, {"status": OK, **dict.fromkeys(["std_error", *COVARIANCES], "")})
    return text.assign(moment=text["moment"].str.strip(), status=text["status"].replace("", OK))


def _check_names(text: pd.DataFrame, path: Path) -> None:
    known = [*FACTS, *STATISTICS]
    if (unknown := ~text["moment"].isin(known)).any():
        nearest = difflib.get_close_matches(text["moment"][unknown.idxmax()], known, n=1, cutoff=0)[0]
        refuse_rows(unknown, text, "moment", path, f"is not a moment. The nearest is {nearest!r}")
    refuse_rows(text.duplicated(["group", "moment"]), text, "moment", path, "comes twice in its group. Remove one")
    for group, rows in text.groupby("group"):
        if missing := [name for name in FACTS if name not in set(rows["moment"])]:
            raise InputError(
                f"{path.name}: group {group} has no row {' or '.join(missing)} in the column moment. Add the number of "
                "firms in the first year, the number of years, and the mean wage in the first year."
            )


def _check_values(rows: pd.DataFrame, text: pd.DataFrame, path: Path) -> None:
    name, value, is_live = rows["moment"], rows["value"], rows["status"] == OK
    firms = rows["group"].map(rows[name == "firms"].set_index("group")["value"])
    faults = {
        "must be a whole number, and at least 50": (name == "firms") & ~((value % 1 == 0) & (value >= 50 * is_live)),
        "must be a whole number from 3 to 40": (name == "years") & ~((value % 1 == 0) & value.between(3, 40)),
        "must be above zero, in the units of the wage bill": (name == "wage") & is_live & ~(value > 0),
        "is a correlation, so it must lie between -1 and 1": name.str.startswith("cor_") & (value.abs() > 1),
        "must be above zero. Give levels, not logarithms": name.str.match(r"(mean|median|sd)_\w+\.") & (value <= 0),
        "must be a count of firms, from 1 to `firms`": (name == "survivors") & ((value < 1) | (value > firms)),
    }
    for remedy, wrong in faults.items():
        refuse_rows(wrong, text, "value", path, remedy)


def _with_precision(rows: pd.DataFrame, text: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Check that one group's rows have complete standard errors or a valid covariance matrix.

    Return the rows, with any missing standard errors taken from that matrix.
    """
    used = rows[rows["moment"].isin(MOMENTS) & rows["value"].notna() & (rows["status"] == OK)]
    block = used[["cov." + name for name in used["moment"]]]
    if not block.notna().any(axis=None):
        remedy = "must be above zero. Give the moment's standard error, or the columns cov.<moment>"
        refuse_rows(~(used["std_error"] > 0), text, "std_error", path, remedy)
        return rows
    matrix = block.to_numpy()
    for place, column in enumerate(block):
        refuse_rows(block[column].isna(), text, column, path, "is empty. Give the whole covariance, or none of it")
        is_own = pd.Series(np.arange(len(block)) == place, index=block.index)
        refuse_rows(is_own & (block[column] <= 0), text, column, path, "is a variance, so it must be above zero")
    scale = np.sqrt(np.diag(matrix))
    correlation = pd.DataFrame(matrix / np.outer(scale, scale), index=block.index, columns=block.columns)
    for column, mirrored in zip(block, correlation.to_numpy(), strict=True):
        refuse_rows((correlation[column] - mirrored).abs() > 1e-6, text, column, path, "differs from its mirror image")
    if np.linalg.eigvalsh(correlation)[0] < -1e-6:
        group = rows["group"].iloc[0]
        raise InputError(f"{path.name}: the covariance of group {group} is not positive definite. Give more digits.")
    return rows.assign(std_error=rows["std_error"].fillna(pd.Series(scale, index=block.index)))


def read_moments(path: Path) -> tuple[list[Target], Origin]:
    """Read and check a file of moments. A moment that is absent or empty is left out of the fit."""
    text = _read_text(path)
    _check_names(text, path)
    values = {column: numbers(text, column, path) for column in ("value", "std_error", *COVARIANCES)}
    rows = text[["group", "moment", "status"]].join(pd.DataFrame(values))
    _check_values(rows, text, path)
    rows = pd.concat([_with_precision(part, text, path) for _, part in rows.groupby("group")])
    return list(split_targets(rows).values()), moments_origin(text, path)


def observe_file(files: Mapping[str, Path]) -> dict[str, Sourced]:
    return tables_of(*read_moments(files["moments"]))
