"""The paper's tables for the user's firms. They read only the estimates and the ledger."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from firmdyn.report.answer import summary_table
from firmdyn.report.context import Context, Results
from firmdyn.report.table import Cell, Row, Table, ledger_table
from firmdyn.studies.abbring_campbell.answer import answers
from firmdyn.studies.abbring_campbell.exhibits.claims import decomposition_table, predictions_table
from firmdyn.studies.abbring_campbell.exhibits.labels import MODEL_LABELS, label
from firmdyn.studies.abbring_campbell.exhibits.lookup import Lookup
from firmdyn.studies.abbring_campbell.exhibits.recovery import recovery_table
from firmdyn.studies.abbring_campbell.method.moments import MOMENTS
from firmdyn.studies.abbring_campbell.method.specification import ALL_MODELS, CHANCE_MODELS, WITH_NOISE
from firmdyn.studies.abbring_campbell.method.terms import PARAMETERS
from firmdyn.studies.abbring_campbell.study import STUDY

HEADINGS = {
    **{"survival": "Firms of 100", "mean": "Mean", "sd": "Standard deviation", "skewness": "Skewness"},
    **{"kurtosis": "Kurtosis", "exit_rate": "Exit rate"},
}
PAPER_NOTE = "The paper's numbers are for 305 Texas bars born in the 1990s, with its standard errors in parentheses."


def _age_note(found: Lookup, measure: str) -> str:
    return f"Size is log {measure.replace('_', ' ')}. Age is in {found.period}s, and is 1 in a firm's first."


def _statistics(found: Lookup, model: str, title: str, notes: Sequence[str]) -> Table:
    def rows(group: str) -> Iterator[Row]:
        for age in found.ages(group, model, "mean"):
            names = [*MOMENTS, "exit_rate"] if model == "data" else MOMENTS
            cells = {HEADINGS[name]: found.with_error(group, model, f"{name}.{age}") for name in names}
            yield {"Age": age, "Firms": found.count(group, model, f"mean.{age}", "n_firms"), **cells}

    drawn = found.draws_note(model)
    notes = [*notes, f"Bootstrap standard errors are in parentheses. {drawn}", *found.subsample_notes()]
    return Table(title, found.by_group(rows), notes)


def _derivatives(found: Lookup, printed: Mapping[int, Any], bandwidth: float, age_note: str) -> Table:
    def rows(group: str) -> Iterator[Row]:
        model = "average_derivative"
        for age in found.ages(group, model, "first", first=3):
            cells = {
                name.capitalize(): found.with_error(group, model, f"{name}.{age}") for name in ("previous", "first")
            }
            paper = {f"{name.capitalize()}, paper": Cell(*pair) for name, pair in printed.get(age, {}).items()}
            yield {"Age": age, "Firms": found.count(group, model, f"first.{age}", "n_firms"), **cells, **paper}

    notes = [
        f"{age_note} Density-weighted average derivatives by instrumental variables, with a kernel of order 10 and "
        f"bandwidth {bandwidth:g}. Standard errors are in parentheses.",
        *([PAPER_NOTE] if printed else []),
        *found.subsample_notes("kernel_firms", "derivative_firms` and `max_firms"),
    ]
    return Table("Table 3. How size depends on previous and first size", found.by_group(rows), notes)


def _three_lags(found: Lookup, bandwidth: float, age_note: str) -> Table:
    model = "three_lags"
    headings = {"previous": "Previous", "second_lag": "Second lag", "third_lag": "Third lag", "first": "First"}

    def rows(group: str) -> Iterator[Row]:
        for age in found.ages(group, model, "first", first=5):
            cells = {heading: found.with_error(group, model, f"{name}.{age}") for name, heading in headings.items()}
            cells["First, with one lag"] = found.with_error(group, "average_derivative", f"first.{age}")
            yield {"Age": age, "Firms": found.count(group, model, f"first.{age}", "n_firms"), **cells}
        if (group, model, "first_mean") in found:
            yield {"Age": "Mean", "First": found.with_error(group, model, "first_mean")}

    notes = [
        f"{age_note} The average derivatives of Table 3, with bandwidth {bandwidth:g} and two further lags. Standard "
        "errors are in parentheses. If size is a Markov process of order three or less, first size has no effect.",
        "The paper prints no such table. It says that the further lags weaken the effect of first sales, and leave its "
        "conclusion that no Markov process of low order fits (section 2.3).",
        *found.subsample_notes("kernel_firms", "derivative_firms` and `max_firms"),
    ]
    return Table("How size depends on its last three values and on first size", found.by_group(rows), notes)


def _market_size(found: Lookup, settings: Mapping[str, Any]) -> Table:
    model = "market_size"

    def rows(group: str) -> Iterator[Row]:
        slope, year = found.with_both(group, model, "elasticity"), found.count(group, model, "year")
        p_value, verdict = found.value(group, model, "elasticity.p_value"), None
        if not math.isnan(p_value + slope.value):
            verdict = "not refuted" if p_value > 0.05 else "refuted"
        yield {
            "Year": None if year is None else str(year),
            "Markets": found.count(group, model, "markets"),
            "Firms": found.count(group, model, "elasticity", "n_firms"),
            "Elasticity": slope,
            "p": p_value,
            "Anonymous competition": verdict,
        }

    controls = ", ".join(settings.get("market_controls") or ()) or "none"
    notes = [
        f"Least squares of the log of a region's average {settings['measure'].replace('_', ' ')} on the log of its "
        f"market's size, over firms of all ages. Controls: {controls}. The standard error (HC3) is in parentheses, and "
        "the 95% interval and the two-sided p-value use Student's t.",
        "The model assumes anonymous competition, under which the elasticity is zero if factor prices, demographics "
        "and technology are held constant. Oligopoly makes it positive. For US drinking places, the paper finds it "
        "insignificant and mostly negative, and prints no number (section 3.1).",
    ]
    return Table("Are firms larger in larger markets?", found.by_group(rows), notes)


def _parameters(found: Lookup, model: str, title: str, printed: Mapping[str, Any]) -> Table:
    def terms(group: str) -> list[str]:
        if model == "stationary":
            return list(PARAMETERS)
        if model == "chance_exit":
            return [*PARAMETERS, "exit_hazard"]
        shared = [term for term in PARAMETERS if term not in ("drift", "exit_threshold")]
        if model in WITH_NOISE:
            return ["signal_noise_var", *shared, *(["exit_hazard"] if model in CHANCE_MODELS else [])]
        ages = found.ages(group, model, "exit_threshold")
        return [*shared, *(f"drift.{age}" for age in ages[1:]), *(f"exit_threshold.{age}" for age in ages)]

    def rows(group: str) -> Iterator[Row]:
        for term in terms(group):
            row: Row = {"Parameter": label(term), "Term": term, "Estimate": found.with_interval(group, model, term)}
            for heading, source in {"Sandwich": "", "Scores": "score_", "Bootstrap": "bootstrap_"}.items():
                row[heading] = found.value(group, model, term, f"{source}std_error")
            drawn = found.count(group, model, term, "bootstrap_draws")
            row["Failed draws"] = found.count(group, model, term, "bootstrap_failed") if drawn else None
            yield row | ({"Paper": Cell(*printed[term])} if term in printed else {})

    draws = found.estimates.loc[found.estimates["model"] == model, "bootstrap_draws"].max()
    notes = [
        f"Periods are {found.period}s. The three columns after the estimate are its standard errors, and the 95% "
        "interval uses the sandwich's. The paper prints those from the scores. In the coverage simulations of "
        "docs/validation.md, their interval for the transitory s.d. holds the truth 74% of the time when shocks have "
        "fat tails.",
        f"Bootstrap: {draws:,.0f} resamples of whole firms. A draw fails if its fit does not converge, and for one "
        "age's threshold if nobody in it exits at that age."
        if draws > 0
        else "This model has no bootstrap draws.",
        *(["A threshold that rests on few exits has unreliable errors."] if model == "nonstationary" else []),
        *([PAPER_NOTE] if printed else []),
        *found.subsample_notes(),
    ]
    return Table(title, found.by_group(rows), notes, digits=4, csv_only=["Term"])


def _implied(found: Lookup, model: str, title: str, notes: Sequence[str]) -> Table:
    def rows(group: str) -> Iterator[Row]:
        for age in found.ages(group, model, "implied_mean"):
            cells = {name: found.plain(group, model, f"implied_{name}.{age}") for name in HEADINGS}
            cells["survival"] = Cell(100 * cells["survival"].value, status=cells["survival"].status)
            yield {"Age": age, **{HEADINGS[name]: cell for name, cell in cells.items()}}

    return Table(title, found.by_group(rows), [*notes, *found.subsample_notes()], column_digits={"Firms of 100": 1})


def _models(found: Lookup, printed_ratio: float) -> Table:
    def rows(group: str) -> Iterator[Row]:
        for model in ALL_MODELS:
            row: Row = {
                "Specification": MODEL_LABELS[model],
                "Model": model,
                "Firms": found.count(group, model, "log_likelihood", "n_firms"),
                "Ages": found.count(group, model, "horizon"),
                "Log-likelihood": found.plain(group, model, "log_likelihood"),
                "Starts at the peak": found.count(group, model, "starts_agreeing"),
            }
            if model == "chance_exit":
                row["Degrees"] = found.count(group, model, "likelihood_ratio.degrees")
                row["Ratio"] = found.plain(group, model, "likelihood_ratio")
                row["Ratio, p"] = found.value(group, model, "likelihood_ratio.p_value")
            elif model in ("nonstationary", *WITH_NOISE):
                row["Degrees"] = found.count(group, model, "likelihood_ratio.degrees")
                for heading, term in {"Ratio": "likelihood_ratio", "Scaled ratio": "scaled_ratio"}.items():
                    row[heading] = found.plain(group, model, term)
                    row[f"{heading}, p"] = found.value(group, model, f"{term}.p_value")
            if model in WITH_NOISE:
                row["Test of learning, p"] = found.plain(group, model, "signal_noise_var.p_value")
                row["Simulated"], row["Failed"] = (found.count(group, model, f"null_{n}") for n in ("draws", "failed"))
            yield row

    notes = [
        "The first four models are the paper's. A likelihood ratio tests the model in the row above, but that of exit "
        "by chance tests the stationary one. No learning and no exit by chance are on the boundary, so those p-values "
        "are from an equal mixture of zero and a chi-square. The plain ratio assumes normal shocks; the scaled one is "
        "divided by the factor by which the sandwich says that they inflate it.",
        "With few exits the mixture rejects too often, so read the test of learning. Unless the ratio is zero or the "
        "exits are many, that ranks the scaled ratio among those of cohorts simulated without signal noise.",
        *([] if math.isnan(printed_ratio) else [f"The paper's ratio against one threshold is {printed_ratio}."]),
        *found.subsample_notes(),
    ]
    return Table("The models and their likelihood ratios", found.by_group(rows), notes, csv_only=["Model"])


def tables(results: Results, context: Context) -> dict[str, Table]:
    """Build all the tables. The paper's estimates are monthly, so they are shown only if the panel is monthly too."""
    estimates, ledger, settings = results["estimates"], results["dropped"], context.settings
    found = Lookup(estimates)
    printed, age = context.published if found.monthly else {}, _age_note(found, settings["measure"])
    exits = "The exit rate is among the firms whose fate the panel shows. A rate of 0 or 1 has an exact 95% interval."
    simulated = [f"{age} {settings['histories']:,} lives are simulated from these firms' estimates. Compare Table 1."]
    return {
        "summary": summary_table(answers(estimates), " ".join([STUDY.assumes, *found.subsample_notes()])),
        "sample": ledger_table(ledger.drop(columns="period"), found.subsample_notes()),
        "table_1": _statistics(found, "data", "Table 1. New firms by age", [age, exits]),
        "table_2": _statistics(found, "survivors", "Table 2. The firms that reach the last age", [age]),
        "table_3": _derivatives(found, printed.get("table_3", {}), settings["bandwidth"], age),
        "table_4": _parameters(found, "stationary", "Table 4. The stationary model", printed.get("table_4", {})),
        "table_5": _implied(found, "stationary", "Table 5. A cohort of the stationary model", simulated),
        "table_6": _parameters(found, "nonstationary", "Table 6. The nonstationary model", printed.get("table_6", {})),
        "table_7": _implied(found, "nonstationary", "Table 7. A cohort of the nonstationary model", simulated),
        "three_lags": _three_lags(found, settings["bandwidth"], age),
        "market_size": _market_size(found, settings),
        "learning": _parameters(found, "learning", "The nonstationary model with learning", {}),
        "chance_exit": _parameters(found, "chance_exit", "The stationary model with exit by chance", {}),
        "chance_learning": _parameters(found, "chance_learning", "The model with learning and exit by chance", {}),
        "models": _models(found, printed.get("likelihood_ratio", math.nan)),
        "decomposition": decomposition_table(found),
        "predictions": predictions_table(found),
        "recovery": recovery_table(found, context),
    }
