"""The cross-examination: every method is run on panels simulated from every model, where the truth is known."""

from collections.abc import Mapping
from dataclasses import asdict, fields

import pandas as pd

from firmdyn.core.registry import contract
from firmdyn.core.status import Status
from firmdyn.overview.examination_estimates import AGES, REFUSED, estimates_on
from firmdyn.report.answer import main_answer
from firmdyn.report.table import Cell


def _shares(method: str, estimates: pd.DataFrame) -> tuple[Mapping[int, Cell], str]:
    if (estimates["model"] == REFUSED).all():
        return {AGES[0]: Cell(status=estimates["status"].item())}, ""
    study = contract(method)
    answer = main_answer(study.load(study.answers)(estimates), estimates)
    shares = study.load(study.shares_from_birth)(estimates, AGES) if study.shares_from_birth else answer.shares
    return shares or {AGES[0]: Cell(status=Status.NO_SHARE.because(f"{answer.sentence}"))}, answer.sentence


def shares_found(method: str, estimates: pd.DataFrame) -> pd.DataFrame:
    """For each panel and age, the ex-ante share that the method finds, or the reason that it finds none."""
    rows = []
    for truth, own in estimates.groupby("truth", sort=False):
        shares, sentence = _shares(method, own.drop(columns="truth").reset_index(drop=True))
        rows += [(truth, method, age, *asdict(shares[age]).values(), sentence) for age in AGES if age in shares]
    return pd.DataFrame(rows, columns=["truth", "method", "age", *(field.name for field in fields(Cell)), "sentence"])


def examine(method: str, panels: Mapping[str, pd.DataFrame], seed: int) -> pd.DataFrame:
    """Run a method on the panels and return `shares_found`. The workflow does this in two steps."""
    return shares_found(method, estimates_on(method, panels, seed))
