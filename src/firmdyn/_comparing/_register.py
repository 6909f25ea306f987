"""What one data set of a release says, in the form in which it is compared."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from firmdyn._comparing._release import ReleaseFiles, damage_reported
from firmdyn.core.registry import HEADLINE
from firmdyn.core.storage import ORIGIN_COLUMN, Origin, origin_kind
from firmdyn.disclosure.folder._demography import NOTE_TABLE, STUDY, MainFacts
from firmdyn.inference.estimates import KEY, OK
from firmdyn.report.table import Cell
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result, leading, results_in
from firmdyn.studies.fixed_at_birth.method._curve import Curve
from firmdyn.studies.fixed_at_birth.method.terms import _OBSERVED_PART, AT_BIRTH, FIRST_SEEN

NUMBERS = ["estimate", "std_error", "ci_low", "ci_high"]


def one_line(text: object, longest: int = 300) -> str:
    """Text from a release, without the control characters that a terminal would obey."""
    words = " ".join("".join(sign if sign.isprintable() else " " for sign in str(text)).split())
    return words if len(words) <= longest else f"{words[: longest - 3]}..."


@dataclass(frozen=True)
class Answer:
    """A register's answer for one measure."""

    measure: str
    size: str
    """The release's own word for the measure."""
    group: str
    age: int
    firms: int
    years: str
    from_birth: bool
    share: Cell
    foreseen: Cell
    known_age: int | None
    """The last age whose size is used to foresee."""
    treatment: dict[str, str]
    """Each treatment that the release states, in words."""
    curve: Curve | None


@dataclass(frozen=True)
class Register:
    name: str
    path: Path
    dataset: str
    origin: Origin
    answers: list[Answer]
    """The one that is compared comes first."""
    facts: MainFacts

    @property
    def answer(self) -> Answer | None:
        return self.answers[0] if self.answers else None


def _cell(result: Result, term: str) -> Cell:
    cell = result.cells.with_both(result.group, result.measure, term)
    return replace(cell, status=one_line(cell.status) or OK)


def _treatment(result: Result, terms: list[str]) -> dict[str, str]:
    def said(term: str, yes: str, no: str) -> str:
        return yes if result.flag(term) else no

    if not result.has("part_years"):
        return {}
    controls = sorted(x.removeprefix(_OBSERVED_PART) for x in terms if x.startswith(_OBSERVED_PART))
    return {
        "part years": said("part_years", "last years are left out", "all years count as whole"),
        "industry effects": said("industry_effects", "removed", "not removed"),
        "sampling weights": said("is_weighted", "used", "none"),
        "controls": one_line(", ".join(controls)) or ("some" if result.observed else "none"),
        "the start of age": said("late_start", "the year after birth", "the first year"),
        "the correction for small firms' shocks": said("survival_weights", "made", "not made"),
    }


def _curve(result: Result, curves: pd.DataFrame | None) -> Curve | None:
    """The curve on which a run with `by` tests. Rounding can make neighbouring shares equal."""
    if curves is None:
        return None
    own = curves[(curves["group"] == result.group) & (curves["measure"] == result.measure)]
    own = own[own["age"] == result.age]
    deviance = own[["general", "all_processes"]].astype(float).min(axis=1).clip(lower=0)
    lowest = deviance[np.isfinite(deviance)].groupby(own["share"].astype(float)).min()
    return Curve(lowest.index.to_numpy(), lowest.to_numpy()) if len(lowest) > 2 else None


def _answer(result: Result, estimates: pd.DataFrame, curves: pd.DataFrame | None) -> Answer:
    terms = estimates.loc[(estimates["group"] == result.group) & (estimates["model"] == result.measure), "term"]
    has_foreseen = result.has("first_full_age")
    first, last = result.value("first_cohort"), result.value("last_year")
    return Answer(
        one_line(result.measure, 60),
        one_line(result.size, 60),
        one_line(result.group, 60),
        result.age,
        int(result.fitted_firms),
        "" if math.isnan(first + last) else f"{first:.0f} to {last:.0f}",
        result.from_birth,
        _cell(result, result.share_term),
        _cell(result, f"{result.terms.foreseen}{result.first_full_age}") if has_foreseen else Cell(),
        result.first_full_age if has_foreseen else None,
        _treatment(result, terms.tolist()),
        _curve(result, curves),
    )


def _with_age(estimates: pd.DataFrame, summary: pd.DataFrame | None) -> pd.DataFrame:
    """An earlier export of the headline holds only the shares, and states their age in its sentence alone."""
    shares = estimates[estimates["term"].str.startswith((AT_BIRTH.share, FIRST_SEEN.share))]
    if (estimates["term"] == "headline_age").any() or shares.empty:
        return estimates
    ages = shares["term"].str.rpartition(".")[2].astype(int)
    text = "" if summary is None else " ".join(map(str, summary["Answer"]))
    stated = re.search(r"at age (\d+)|(\d+) years (?:earlier|later)", text)
    age = int(stated[1] or stated[2]) if stated else min(ages.max(), 10)
    facts = {"headline_age": age, "from_birth": shares["term"].iloc[0].startswith(AT_BIRTH.share)}
    rows = [shares.head(1).assign(term=term, estimate=float(value)) for term, value in facts.items()]
    return pd.concat([estimates, *rows], ignore_index=True)


def _checked(estimates: pd.DataFrame) -> pd.DataFrame:
    numbers = estimates.reindex(columns=NUMBERS).astype(float).replace([np.inf, -np.inf], np.nan)
    text = {name: estimates[name].fillna("").astype("str") for name in [*KEY, "status"]}
    return estimates.assign(**numbers, **text, n_firms=estimates["n_firms"].fillna(0).astype(int))


def _answers(files: ReleaseFiles, folder: str, estimates: pd.DataFrame) -> list[Answer]:
    words = {"size_name": estimates["model"].str.replace("_", " "), "unit_name": "firms"}
    estimates = estimates.assign(**{name: value for name, value in words.items() if name not in estimates})
    estimates = _with_age(estimates, files.csv(f"{folder}/tables/summary.csv"))
    if not (found := results_in(estimates)):
        return []
    lead, curves = leading(found), files.csv(f"{folder}/share_curves.csv")
    others = [result for result in found if result.group == lead.group and result is not lead]
    return [_answer(result, estimates, curves) for result in (lead, *others)]


def _origin(estimates: pd.DataFrame, recorded: bytes) -> Origin:
    stated = str(Origin(**json.loads(recorded)) if recorded else estimates[ORIGIN_COLUMN].iloc[0])
    try:
        kind = origin_kind(stated)
    except StopIteration:
        raise ValueError(stated) from None
    return Origin(kind, one_line(stated.partition("(")[2].removesuffix(").")))  # type: ignore[arg-type]


def registers_in(files: ReleaseFiles) -> Iterator[Register]:
    """One for each data set that has the share fixed at birth or demography, named after the data set."""
    for dataset, start in files.datasets.items():
        with damage_reported(files.path):
            own, described = (files.estimates(f"{start}/{study}") for study in (HEADLINE, STUDY))
            if (either := own or described) is None:
                continue
            facts = MainFacts.from_estimates(_checked(described[0])) if described else MainFacts()
            if not described and (table := files.csv(f"{start.removesuffix(dataset)}{NOTE_TABLE}.csv")) is not None:
                facts = MainFacts.from_table(table)
            cells = {term: replace(cell, status=one_line(cell.status) or OK) for term, cell in facts.cells.items()}
            facts = replace(facts, cells=cells, measure=one_line(facts.measure, 60))
            answers = _answers(files, f"{start}/{HEADLINE}", _checked(own[0])) if own else []
            name = one_line(dataset, 60)
            register = Register(name, files.path, name, _origin(*either), answers, facts)
        yield register
