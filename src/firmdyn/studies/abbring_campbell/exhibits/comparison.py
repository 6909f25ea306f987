"""What follows from the paper's printed numbers alone: Tables 5 and 7, and the figures in its text."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from firmdyn.core.progress import progress
from firmdyn.core.settings import Published
from firmdyn.core.storage import Origin, Sourced
from firmdyn.inference.seeds import stream
from firmdyn.report.comparison import Comparison, compare, comparison_table, comparisons_frame
from firmdyn.report.table import Row, Table
from firmdyn.studies.abbring_campbell.exhibits.tables import HEADINGS
from firmdyn.studies.abbring_campbell.method.implied import implied_terms
from firmdyn.studies.abbring_campbell.method.moments import split_growth
from firmdyn.studies.abbring_campbell.method.terms import parameters_of, variance_terms
from firmdyn.studies.abbring_campbell.settings import PAPER, STUDY
from firmdyn.studies.abbring_campbell.simulate import TABLE_OF, published_parameters

SIMULATED = {"table_5": "stationary", "table_7": "nonstationary"}
CHANCE = (
    "Half of the last printed digit, plus three standard deviations over repeats of the paper's simulation in which "
    "each estimate is drawn within its rounding."
)
ROUNDING = "Half of the last printed digit."


def replicate_simulation(published: Published, model: str, *, seed: int, replications: int) -> pd.DataFrame:
    """Repeat the paper's simulation, with one row of statistics for each replication.

    Each replication draws its parameters from the values that round to the printed estimates.
    """
    printed, decimals = published[TABLE_OF[model]], published["decimals"][TABLE_OF[model]]
    values = np.array([pair[0] for pair in printed.values()])
    units = np.array([10.0 ** -decimals.get(term.partition(".")[0], 3) for term in printed])
    rows = []
    for repeat in progress(range(replications), f"simulations of the {model} model"):
        rng = stream(seed, STUDY, "published", model, repeat)
        terms = dict(zip(printed, values + units * rng.uniform(-0.5, 0.5, len(units)), strict=True))
        rows.append(implied_terms(parameters_of(terms, published["horizon"]), published["histories"], rng))
    frame = pd.DataFrame(rows)
    return frame * np.where(frame.columns.str.startswith("survival."), 100, 1)


def _simulated(published: Published, exhibit: str, drawn: pd.DataFrame) -> tuple[Table, list[Comparison]]:
    rows, verdicts = [], []
    for age, printed in published[exhibit].items():
        ours: Row = {"Age": age, "Source": "ours"}
        theirs: Row = {"Age": age, "Source": "paper"}
        differing = []
        for name, digits in published["decimals"][exhibit].items():
            values, quantity = drawn[f"{name}.{age}"], f"{HEADINGS[name]} at age {age}"
            tolerance = 0.5 * 10.0**-digits + 3 * values.std()
            judged = compare(
                exhibit, quantity, printed[name], values.mean(), tolerance=tolerance, because=CHANCE, digits=digits
            )
            ours[HEADINGS[name]], theirs[HEADINGS[name]] = judged.ours, printed[name]
            differing += [HEADINGS[name].lower()] if judged.verdict == "differs" else []
            verdicts.append(judged)
        rows += [ours | {"Verdict": f"differs: {', '.join(differing)}" if differing else "within tolerance"}, theirs]
    number, model = exhibit.removeprefix("table_"), SIMULATED[exhibit]
    notes = [
        f"Ours is the mean of {len(drawn)} simulations of {published['histories']:,} lives from the paper's Table "
        f"{TABLE_OF[model].removeprefix('table_')}. Age is in months. The tolerance: {CHANCE[0].lower()}{CHANCE[1:]}"
    ]
    title = f"Table {number}. A cohort of the {model} model at the published estimates"
    return Table(title, rows, notes, column_digits={HEADINGS["survival"]: 1}), verdicts


def _in_the_text(published: Published) -> list[Comparison]:
    everyone, survivors = published["table_1"], published["table_2"]
    last = max(everyone)
    ours = {"data": split_growth(everyone[1]["mean"], survivors[1]["mean"], survivors[last]["mean"])}
    ours["data"]["exit_share"] = 1 - everyone[last]["firms"] / everyone[1]["firms"]
    for model in TABLE_OF:
        at = published_parameters(published, model)
        first_exits = float(ndtr((at.thresholds[0] - at.intercepts[0]) / np.sqrt(at.initial_var)))
        ours[model] = {**variance_terms(at), "exit_rate.1": first_exits}
    return [
        compare(
            "text",
            f"{model}: {term}",
            value,
            ours[model][term],
            tolerance=0.5 * 10.0**-n,
            because=ROUNDING,
            digits=n,
            basis="arithmetic",
        )
        for model, terms in published["text"].items()
        for term, (value, n) in terms.items()
    ]


def comparisons(published: Published, *, seed: int, replications: int) -> tuple[dict[str, Table], pd.DataFrame]:
    """Tables 5 and 7 beside the paper's, a table of the text's numbers and of what differs, and every comparison."""
    tables, rows = {}, _in_the_text(published)
    for exhibit, model in SIMULATED.items():
        drawn = replicate_simulation(published, model, seed=seed, replications=replications)
        tables[exhibit], judged = _simulated(published, exhibit, drawn)
        rows += judged
    frame = comparisons_frame(rows)
    shown = (frame["exhibit"] == "text") | (frame["verdict"] != "reproduced")
    note = f"{(~shown).sum()} further cells of Tables 5 and 7 are within their tolerance."
    return {**tables, "comparison": comparison_table(frame[shown], [note])}, frame


def comparisons_step(published: Published, *, seed: int, replications: int) -> dict[str, Any]:
    tables, compared = comparisons(published, seed=seed, replications=replications)
    origin = Origin("published", f"{PAPER}, and simulations at its estimates, seed {seed}")
    return {"comparisons": Sourced(compared, origin), "tables": tables}
