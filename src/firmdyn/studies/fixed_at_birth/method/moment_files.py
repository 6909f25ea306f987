"""Moments as a CSV file, which a user can take out of a statistical office and bring back as input."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd

from firmdyn.core.errors import InputError
from firmdyn.core.storage import Origin, Sourced
from firmdyn.reading.moment_files import moments_origin, numbers, read_csv, refuse_rows, require_columns, with_defaults
from firmdyn.studies.fixed_at_birth.method._observed_rows import CONTROL_COUNTS, OBSERVED_KINDS
from firmdyn.studies.fixed_at_birth.method._released_form import ENDS, KINDS, PREDICTED, WITHOUT_EXIT
from firmdyn.studies.fixed_at_birth.method.moments import (
    _DISTORTION,
    COVARIANCE,
    FOURTH,
    MAIN,
    NONE,
    NUMBERS,
    PREDICTIONS,
    TEXT,
    WITH,
    Facts,
    split_moments,
)
from firmdyn.studies.fixed_at_birth.method.terms import CHECKS
from firmdyn.studies.fixed_at_birth.method.unrestricted import usable_ages
from firmdyn.studies.fixed_at_birth.settings import OLDEST

ADVICE = "Give the moments.csv that `firmdyn export` wrote for fixed_at_birth, unchanged."


def _check_rows(text: pd.DataFrame, frame: pd.DataFrame, path: Path) -> None:
    known = [
        COVARIANCE,
        FOURTH,
        NONE,
        _DISTORTION,
        *KINDS,
        *PREDICTIONS,
        *OBSERVED_KINDS,
        *CONTROL_COUNTS,
        *(fact.name for fact in fields(Facts)),
    ]
    by_age, is_covariance = (
        frame["moment"].isin([COVARIANCE, FOURTH, *PREDICTIONS, *OBSERVED_KINDS, *ENDS]),
        frame["moment"].isin([COVARIANCE, WITHOUT_EXIT]),
    )
    has_age = by_age | frame["moment"].isin([WITHOUT_EXIT, PREDICTED])
    key = ["group", "measure", "sample", "moment", "control", "unseen", "age", "earlier_age", "reason"]
    is_stray = frame.groupby(["group", "measure"])["moment"].transform("size") == 1
    # Under sampling weights, the degrees of freedom are a sum of weights.
    most_freedom = np.inf if (frame["value"][frame["moment"] == "is_weighted"] > 0).any() else frame["n_firms"]
    faults = [
        (~frame["measure"].str.fullmatch(r"[^.]+"), "measure", "is not the name of a size"),
        (~frame["moment"].isin(known), "moment", "is no kind of moment"),
        (~frame["sample"].isin([MAIN, *CHECKS]), "sample", "is no sample"),
        (~frame["unseen"].str.fullmatch(r"[0-9 ]*"), "unseen", "is not a list of ages"),
        (frame["n_firms"].isna(), "n_firms", "is not a number of firms"),
        (has_age & ~(frame["age"] <= OLDEST), "age", f"is not an age up to {OLDEST}"),
        (by_age & ~(frame["earlier_age"] <= frame["age"]), "earlier_age", "is not an age up to the row's"),
        (is_covariance & ~frame["freedom"].between(1e-9, most_freedom), "freedom", "is not from 1 to n_firms"),
        (frame.duplicated(key), "moment", "repeats an earlier row"),
        (is_stray, "group", "has no other row for this measure, so one of the two is misspelt"),
    ]
    for wrong, column, fault in faults:
        refuse_rows(wrong, text, column, path, f"{fault}. {ADVICE.removesuffix('.')}")


def _check_matrices(frame: pd.DataFrame, path: Path) -> None:
    for (group, measure), rows in frame.groupby(["group", "measure"], sort=False):
        if not _are_covariances(rows):
            raise InputError(f"{path.name}: the moments of {measure} in {group} are no covariances. {ADVICE}")


def _are_covariances(rows: pd.DataFrame) -> bool:
    try:
        (part,) = split_moments(rows, OLDEST)
    except np.linalg.LinAlgError:
        return False
    if part.reason:
        return True
    least, *_, most = np.linalg.eigvalsh(part.score_variance)
    return bool(least >= -1e-2 * most) and all(usable_ages(x, -2 * OLDEST) == x.ages for x in part.samples.values())


def read_moments(path: Path) -> tuple[pd.DataFrame, Origin]:
    text = read_csv(path)
    require_columns(text, ["measure", "moment", *NUMBERS], path, ADVICE)
    text = with_defaults(text, {"sample": MAIN, "unseen": "", "reason": "", "control": ""})
    columns = [*NUMBERS, *(name for name in text if name.startswith(WITH))]
    values = {name: numbers(text, name, path, whole=name in NUMBERS[:-2]) for name in columns}
    frame = text[[*TEXT, "control"]].join(pd.DataFrame({**values, "top_two_share": 0.0}))
    _check_rows(text, frame, path)
    frame = frame.astype({"n_firms": "int64"}).reset_index(drop=True)
    _check_matrices(frame, path)
    return frame, moments_origin(text, path)


def moments_from_file(files: Mapping[str, Path]) -> dict[str, Sourced]:
    """The step that stands in for the pass over a panel. It dropped no row."""
    moments, origin = read_moments(files["moments"])
    return {"moments": Sourced(moments, origin), "ledger": Sourced(moments[["group"]].head(0), origin)}
