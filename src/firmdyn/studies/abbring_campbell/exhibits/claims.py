"""The tables of what the paper says in words: its predictions, and its splits of growth and variance."""

import math
from collections.abc import Iterator

from firmdyn.core.status import Status
from firmdyn.inference.estimates import OK
from firmdyn.report.table import Cell, Row, Table
from firmdyn.studies.abbring_campbell.exhibits.labels import MODEL_LABELS
from firmdyn.studies.abbring_campbell.exhibits.lookup import Lookup

SIGNS = [
    ("Mean size rises with age", "data", "growth", 0.0, 1),
    ("Survivors were born larger", "data", "growth_from_selection", 0.0, 1),
    ("First sales predict later sales, given the last", "average_derivative", "first_mean", 0.0, 1),
    ("Transitory shocks are most of the variance of growth", "stationary", "transitory_share_growth", 0.5, 1),
    ("The persistent state drifts down", "stationary", "drift", 0.0, -1),
    ("The exit threshold rises with age", "nonstationary", "threshold_trend", 0.0, 1),
]
"""A claim that a term lies on one side of a value."""
EQUALITIES = [
    ("The effect of first sales does not fade with age", "average_derivative", "first_trend"),
    ("The persistent state is a random walk", "stationary", "persistence"),
    ("Owners see the persistent state without noise", "learning", "signal_noise_var"),
]
"""A claim that is a null hypothesis, with its term."""
SPLITS = {
    "growth": "Rise in mean log sales from the first age to the last",
    "growth_from_selection": "... because survivors were born larger",
    "growth_of_survivors": "... because survivors grew",
    "selection_over_growth": "... selection over the whole rise",
    "growth_without_exit": "The same rise if no firm exited",
    "sd_with_exit": "Standard deviation at the last age",
    "sd_without_exit": "... if no firm exited",
    "growth_spread": "Standard deviation of growth, all ages together",
}
VARIANCES = {
    "initial_sales_sd": "Standard deviation of first sales",
    "transitory_share_initial": "... transitory share of their variance",
    "growth_sd": "Standard deviation of first growth",
    "transitory_share_growth": "... transitory share of its variance",
    "level_growth": "Expected first growth of the persistent state's level",
}
SHOWN = ("stationary", "nonstationary", "chance_exit")


def _verdict(cell: Cell, words: str) -> str:
    if Status.FITS_BADLY.leads(cell.status):
        return Status.NOT_TESTED.because("the model fits badly")
    doubtful = cell.status != OK and not Status.ON_A_BOUND.leads(cell.status)
    return "not tested" if doubtful or not words else words


def _claim(claim: str, model: str, term: str) -> Row:
    return {"Claim": claim, "Judged by": MODEL_LABELS[model], "Term": f"{model}: {term}"}


def predictions_table(found: Lookup) -> Table:
    def rows(group: str) -> Iterator[Row]:
        used = {"stationary": found.answering(group), "learning": found.testing_learning(group)}
        for claim, papers, term, value, side in SIGNS:
            model = used.get(papers, papers)
            cell = found.with_interval(group, model, term)
            where = (cell.ci_low > value) - (cell.ci_high < value)
            words = {1: "supported", 0: "undecided", -1: "contradicted"}[side * where]
            verdict = _verdict(cell, "" if math.isnan(cell.ci_low) else words)
            p_value = found.value(group, model, f"{term}.p_value")
            yield _claim(claim, model, term) | {"Estimate": cell, "p": p_value, "Verdict": verdict}
        for claim, papers, term in EQUALITIES:
            model = used.get(papers, papers)
            cell, p_value = found.with_interval(group, model, term), found.value(group, model, f"{term}.p_value")
            verdict = _verdict(cell, "rejected" if p_value <= 0.05 else "not rejected" if p_value > 0.05 else "")
            yield _claim(claim, model, term) | {"Estimate": cell, "p": p_value, "Verdict": verdict}

    note = (
        "Each claim is a finding of the paper, judged at 5% with no allowance for testing several. Brackets hold 95% "
        "intervals. That first sales matter is Pakes and Ericson's (1998) sign of learning, but transitory shocks "
        "alone produce it too."
    )
    title = "The paper's findings, tested on these firms"
    return Table(title, found.by_group(rows), [note, *found.subsample_notes()], 4, csv_only=["Term"])


def decomposition_table(found: Lookup) -> Table:
    def rows(group: str) -> Iterator[Row]:
        last = {model: found.ages(group, model, "implied_mean")[-1] for model in SHOWN}
        oldest = found.ages(group, "data", "mean")[-1]
        yield {"Quantity": "Last age", "Data": oldest, **{MODEL_LABELS[model]: last[model] for model in SHOWN}}
        yield {
            "Quantity": "Share of firms that reach it",
            "Data": found.with_interval(group, "data", f"survival.{oldest}"),
            **{MODEL_LABELS[model]: found.plain(group, model, f"implied_survival.{last[model]}") for model in SHOWN},
        }
        for term, label in SPLITS.items():
            own = f"sd.{oldest}" if term == "sd_with_exit" else term
            data = None if "without" in term else found.with_interval(group, "data", own)
            models = {MODEL_LABELS[model]: found.plain(group, model, f"implied_{term}") for model in SHOWN}
            yield {"Quantity": label, "Data": data, **models}
        for term, label in VARIANCES.items():
            models = {MODEL_LABELS[model]: found.with_interval(group, model, term) for model in SHOWN}
            yield {"Quantity": label, **models}

    notes = [
        "The data's split of growth uses the firms that were born early enough to reach the last age and were not "
        "censored before it. The models' splits are simulated from the estimates and have no intervals. The splits of "
        "variance are before any selection. Brackets hold 95% intervals.",
        *found.subsample_notes(),
    ]
    return Table("Selection and the rest", found.by_group(rows), notes)
