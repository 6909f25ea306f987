"""Tables 1 to 5, and the study's other tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from firmdyn.inference.estimates import OK
from firmdyn.report.answer import summary_table
from firmdyn.report.table import Cell, Cells, Entry, Table, bootstrap_note, count_text, ledger_table
from firmdyn.studies.klette_raknerud.answer import answers
from firmdyn.studies.klette_raknerud.terms import PRESAMPLE

Row = dict[str, Entry]
COVARIANCES = {
    "innovation": "Innovations",
    "intrinsic": "Intrinsic differences",
    PRESAMPLE: "Intrinsic plus pre-sample",
    "noise": "Noise",
}
PRESAMPLE_NOTE = (
    "Intrinsic plus pre-sample is for firms born before the sample: the sum of their intrinsic differences and of "
    "all that they had cumulated when first seen."
)
PRECISION_NOTE = (
    "In parentheses: standard errors from the Hessian, which assume normal shocks and are too small where tails are "
    "fat. In brackets: 95% bootstrap intervals, which do not."
)


class _Study:
    """The estimates, looked up so that a model that failed fills its cells with the reason."""

    def __init__(self, estimates: pd.DataFrame, measures: Sequence[str]) -> None:
        self.estimates, self.measures, self.cells = estimates, list(measures), Cells(estimates)
        self.groups = list(estimates["group"].unique())
        self.ranks = [f"rank{rank + 1}" for rank in range(len(measures))]

    def cell(self, group: str, model: str, term: str, form: str = "with_bootstrap") -> Cell | None:
        if (group, model, term) in self.cells:
            return getattr(self.cells, form)(group, model, term)
        fit = self.cells.plain(group, model, "log_likelihood")
        return fit if pd.isna(fit.value) else None

    def row(self, group: str, model: str, terms: Mapping[str, str], form: str = "with_bootstrap") -> Row:
        return {name: cell for name, term in terms.items() if (cell := self.cell(group, model, term, form))}

    def fit(self, group: str, model: str) -> Row:
        status = self.cells.plain(group, model, "log_likelihood").status
        return {"Fit": "converged" if status == OK else Cell(status=status)}

    def precision(self, *models: str) -> str:
        shown = self.estimates[self.estimates["model"].isin(models)]
        return f"{PRECISION_NOTE} {bootstrap_note(shown)}"


def _descriptives(description: pd.DataFrame, measure: str) -> Table:
    def productivity(value: float) -> Entry:
        return Cell(status="not available: it needs labour and value added") if pd.isna(value) else value

    rows = [
        {
            "Group": row.group,
            "Firms": row.n_firms,
            "Born in the sample": row.born,
            "In the last year": row.firms_last_year,
            f"Mean {measure}": row.mean,
            f"Sd of {measure}": row.sd,
            f"Median {measure}": row.median,
            "Mean labour productivity": productivity(row.mean_productivity),
            "Sd of labour productivity": productivity(row.sd_productivity),
        }
        for row in description.itertuples()
    ]
    note = (
        "Over firm-years, in the data's units. Labour productivity is value added over labour cost, or else employment."
    )
    return Table("Table 1. Descriptive statistics", rows, [note], digits=2)


def _eigenvalues(study: _Study) -> Table:
    model, rows = study.ranks[-1], []
    for group in study.groups:
        first: Row = {**study.row(group, model, {"Pseudo R²": "pseudo_r_squared"}, "plain"), **study.fit(group, model)}
        for kind, name in COVARIANCES.items():
            terms = {f"Eigenvalue {j}": f"eigenvalue_{kind}.{j}" for j in range(1, len(study.ranks) + 1)}
            if values := study.row(group, model, terms):
                rows.append({"Group": group, "Covariance": name, **values, **first})
                first = {}
    title = f"Table 2. Eigenvalues in the model of full rank ({len(study.ranks)})"
    return Table(title, rows, [study.precision(model), PRESAMPLE_NOTE], digits=4, column_digits={"Pseudo R²": 3})


def _loadings(study: _Study, model: str, title: str, more: Mapping[str, str], note: str) -> Table:
    kinds = {name: f"loading_{kind}" for kind, name in COVARIANCES.items()} | {"Capital coefficient": "capital_coef"}
    rows = []
    for group in study.groups:
        first: Row = study.row(group, model, {"Pseudo R²": "pseudo_r_squared", **more}, "plain") | study.fit(
            group, model
        )
        for name, stem in kinds.items():
            terms = {measure.replace("_", " ").capitalize(): f"{stem}.{measure}" for measure in study.measures}
            if name != "Noise" and (values := study.row(group, model, terms)):
                rows.append({"Group": group, "Loadings": name, **values, **first})
                first = {}
    notes = [
        note,
        study.precision(model),
        f"{PRESAMPLE_NOTE} Its covariance is unrestricted, and its first factor is shown.",
    ]
    return Table(title, rows, notes, column_digits={"Degrees of freedom": 0, "Likelihood ratio": 1})


def _derived(study: _Study, title: str, terms: Mapping[str, str], note: str) -> Table:
    rows = [{"Group": group, **study.row(group, "rank1", terms), **study.fit(group, "rank1")} for group in study.groups]
    return Table(title, rows, [note, study.precision("rank1")])


def _models(study: _Study) -> Table:
    fit = {"Log-likelihood": "log_likelihood", "Parameters": "n_parameters", "BIC": "bic"}
    variances = {"Innovations": "var_innovation", "Intrinsic": "var_intrinsic", "Noise": "var_noise"}
    rows: list[Row] = []
    for group in study.groups:
        for model in ("univariate", "structural", *study.ranks):
            chosen = study.cell(group, model, "selected")
            rows.append(
                {
                    "Group": group,
                    "Model": model + (" (lowest BIC)" if chosen and chosen.value == 1 else ""),
                    **study.row(group, model, fit, "plain"),
                    **study.row(group, model, variances),
                    **study.row(group, model, {"Variance ratio": "variance_ratio"}),
                    **study.row(group, model, {"Pseudo R²": "pseudo_r_squared"}, "plain"),
                }
            )
    notes = [
        f"Variances are traces. The univariate model has {study.measures[0]} alone and no capital, so its likelihood "
        "and BIC cannot be compared with the others.",
        study.precision(*study.estimates["model"].unique()),
    ]
    return Table(
        "All models, and the choice of rank", rows, notes, column_digits=dict(zip(fit, (1, 0, 1), strict=True))
    )


def _sample(study: _Study, ledger: pd.DataFrame, description: pd.DataFrame) -> Table:
    notes = [f"Measures, in logarithms: {', '.join(study.measures)}."]
    if not description["has_capital"].any():
        notes.append("Lagged capital is not in the model.")
    else:
        notes.append(
            "Lagged capital is opening capital where that is given, and otherwise last year's capital. "
            f"Neither is known in {count_text(description['rows_without_lag'])} rows, as in a firm's first year or "
            "after a gap. They serve only as a lag, and in the univariate model."
        )
    if ledger.loc[ledger["rule"].str.startswith("Firms with fewer"), "firms_dropped"].any():
        notes.append(
            "Dropping short-lived firms, as the paper does, understates intrinsic differences if small firms exit "
            "first. `min_years: 1` keeps them."
        )
    return ledger_table(ledger, notes)


def recovery_table(
    estimates: pd.DataFrame, description: pd.DataFrame, published: Mapping[str, Any], industries: Sequence[str]
) -> Table:
    """For a simulation from the paper's estimates: each estimate beside the value that generated the data."""
    study = _Study(estimates, description["measures"].iloc[0])
    rows: list[Row] = []
    for group in study.groups:
        industry = group if group in industries else industries[0] if len(industries) == 1 else None
        if industry is None or study.measures != published["measures"]:
            continue
        printed = published["table_3"][industry]
        truth = {f"var_{kind}": sum(value**2 for value in printed[kind]) for kind in ("intrinsic", "innovation")}
        truth["var_noise"] = sum(published["table_2"][industry]["noise"])
        truth["capital_coef.sales"] = printed["capital_coef"][0]
        for term, value in truth.items():
            if cell := study.cell(group, "rank1", term, "with_interval"):
                covered = "" if pd.isna(cell.ci_low) else "yes" if cell.ci_low <= value <= cell.ci_high else "no"
                rows.append({"Group": group, "Term": term, "Truth": value, "Estimate": cell, "Covered": covered})
        paper = {"mean_age": published["table_5"][industry]["mean_age"], **published["table_4"][industry]}
        for term, value in paper.items():
            if cell := study.cell(group, "rank1", term, "with_interval"):
                rows.append({"Group": group, "Term": term, "Estimate": cell, "In the paper's data": value})
    notes = [
        "This tests the estimator. It does not replicate the paper, whose data are confidential. Brackets hold 95% "
        "intervals, so about one in twenty should miss the truth.",
        "The rows beside the paper's data are not expected to agree: they depend on who enters and exits, for which "
        "the paper prints no model, so the simulator's rules are assumptions.",
        "The comparison needs the paper's four measures, and one industry in each group.",
    ]
    return Table("The one-factor estimates against the values that were simulated", rows, notes)


def tables(estimates: pd.DataFrame, description: pd.DataFrame, ledger: pd.DataFrame) -> dict[str, Table]:
    study = _Study(estimates, description["measures"].iloc[0])
    test = {
        "Likelihood ratio": "likelihood_ratio",
        "Degrees of freedom": "likelihood_ratio.df",
        "p-value": "likelihood_ratio.p_value",
    }
    ratios = {
        "Intrinsic share": "intrinsic_share",
        "Variance ratio": "variance_ratio",
        "Conditional variance ratio": "conditional_variance_ratio",
        "Correlation among survivors": "survivor_correlation",
    }
    variances = {
        "Mean age": "mean_age",
        "Innovation variance": "var_innovation",
        "Intrinsic variance": "var_intrinsic",
        "Catch-up age": "catch_up_age",
        COVARIANCES[PRESAMPLE]: f"var_{PRESAMPLE}",
    }
    return {
        "summary": summary_table(
            answers(estimates), "From the one-factor model, for firms born in the sample and seen in its last year."
        ),
        "sample": _sample(study, ledger, description),
        "table_1": _descriptives(description, study.measures[0].replace("_", " ")),
        "table_2": _eigenvalues(study),
        "table_3": _loadings(
            study, "rank1", "Table 3. Loadings in the one-factor model", {}, "Loadings are signed to sum above zero."
        ),
        "table_4": _derived(
            study,
            "Table 4. Intrinsic differences against cumulated innovations",
            ratios,
            "One-factor model. The first two columns ignore selection and cumulate innovations to the survivors' mean "
            "age. The last two describe the firms born in the sample and observed in its last year.",
        ),
        "table_5": _derived(
            study,
            "Table 5. Mean age, the two variances, and the age at which innovations catch up",
            variances,
            f"One-factor model. {PRESAMPLE_NOTE}",
        ),
        "models": _models(study),
        "structural": _loadings(
            study,
            "structural",
            "The structural model: equal loadings",
            test,
            "All measures but capital share their loadings and their capital coefficient. The test is against rank 1.",
        ),
    }
