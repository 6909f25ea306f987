"""Tables 1 to 5, and the study's other tables."""

from collections.abc import Mapping

import pandas as pd

from firmdyn.core.status import Status
from firmdyn.report.answer import summary_table
from firmdyn.report.context import Context, Results
from firmdyn.report.table import Cell, Entry, Row, Table, ledger_table, rows_text
from firmdyn.studies.klette_raknerud.answer import answers
from firmdyn.studies.klette_raknerud.exhibits.cautions import table_notes
from firmdyn.studies.klette_raknerud.exhibits.lookup import Lookup
from firmdyn.studies.klette_raknerud.exhibits.recovery import recovery_table
from firmdyn.studies.klette_raknerud.method.terms import PRESAMPLE
from firmdyn.studies.klette_raknerud.settings import SHORT_LIVED, Settings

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
    "In parentheses: standard errors from the Hessian, which assume normal shocks. In brackets: 95% bootstrap "
    "intervals, which do not."
)


def _notes(found: Lookup, *models: str) -> list[str]:
    cautions = table_notes(found, found.groups, one_factor=models == ("rank1",))
    return [f"{PRECISION_NOTE} {found.draws_note(*models)}", *cautions]


def _descriptives(description: pd.DataFrame, measure: str) -> Table:
    def productivity(value: float) -> Entry:
        return Cell(status=Status.NOT_AVAILABLE.because("it needs labour and value added")) if pd.isna(value) else value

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


def _eigenvalues(found: Lookup) -> Table:
    model, rows = found.ranks[-1], []
    for group in found.groups:
        first: Row = {
            **found.row(group, model, {"Pseudo R²": "pseudo_r_squared"}, bare=True),
            **found.fit(group, model),
        }
        for kind, name in COVARIANCES.items():
            terms = {f"Eigenvalue {j}": f"eigenvalue_{kind}.{j}" for j in range(1, len(found.ranks) + 1)}
            if values := found.row(group, model, terms):
                rows.append({"Group": group, "Covariance": name, **values, **first})
                first = {}
    title = f"Table 2. Eigenvalues in the model of full rank ({len(found.ranks)})"
    return Table(title, rows, [*_notes(found, model), PRESAMPLE_NOTE], digits=4, column_digits={"Pseudo R²": 3})


def _loadings(found: Lookup, model: str, title: str, more: Mapping[str, str], note: str) -> Table:
    kinds = {name: f"loading_{kind}" for kind, name in COVARIANCES.items()} | {"Capital coefficient": "capital_coef"}
    rows = []
    for group in found.groups:
        first: Row = found.row(group, model, {"Pseudo R²": "pseudo_r_squared", **more}, bare=True) | found.fit(
            group, model
        )
        for name, stem in kinds.items():
            terms = {measure.replace("_", " ").capitalize(): f"{stem}.{measure}" for measure in found.measures}
            if name != "Noise" and (values := found.row(group, model, terms)):
                rows.append({"Group": group, "Loadings": name, **values, **first})
                first = {}
    notes = [
        note,
        *_notes(found, model),
        f"{PRESAMPLE_NOTE} Its covariance is unrestricted, and its first factor is shown.",
    ]
    return Table(title, rows, notes, column_digits={"Degrees of freedom": 0, "Likelihood ratio": 1})


def _derived(found: Lookup, title: str, terms: Mapping[str, str], note: str) -> Table:
    rows = [{"Group": group, **found.row(group, "rank1", terms), **found.fit(group, "rank1")} for group in found.groups]
    return Table(title, rows, [note, *_notes(found, "rank1")])


def _models(found: Lookup) -> Table:
    fit = {"Log-likelihood": "log_likelihood", "Parameters": "n_parameters", "BIC": "bic"}
    variances = {"Innovations": "var_innovation", "Intrinsic": "var_intrinsic", "Noise": "var_noise"}
    rows: list[Row] = []
    for group in found.groups:
        for model in ("univariate", "structural", *found.ranks):
            rows.append(
                {
                    "Group": group,
                    "Model": model + (" (lowest BIC)" if found.value(group, model, "selected") == 1 else ""),
                    **found.row(group, model, fit, bare=True),
                    **found.row(group, model, variances),
                    **found.row(group, model, {"Variance ratio": "variance_ratio"}),
                    **found.row(group, model, {"Pseudo R²": "pseudo_r_squared"}, bare=True),
                }
            )
    notes = [
        f"Variances are traces. The univariate model has {found.measures[0]} alone and no capital, so its likelihood "
        "and BIC cannot be compared with the others.",
        *_notes(found, *found.estimates["model"].unique()),
    ]
    return Table(
        "All models, and the choice of rank", rows, notes, column_digits=dict(zip(fit, (1, 0, 1), strict=True))
    )


def _sample(found: Lookup, ledger: pd.DataFrame, description: pd.DataFrame, min_years: int) -> Table:
    notes = [f"Measures, in logarithms: {', '.join(found.measures)}."]
    if not description["has_capital"].any():
        notes.append("Lagged capital is not in the model.")
    else:
        notes.append(
            "Lagged capital is opening capital where that is given, and otherwise last year's capital. "
            f"Neither is known in {rows_text(description['rows_without_lag'])}, as in a firm's first year or "
            "after a gap. They serve only as a lag, and in the univariate model."
        )
    if ledger.loc[ledger["rule"] == SHORT_LIVED.format(min_years=min_years), "firms_dropped"].any():
        notes.append(
            "Dropping short-lived firms, as the paper does, understates intrinsic differences if small firms exit "
            "first. `min_years: 1` keeps them."
        )
    return ledger_table(ledger, [*notes, *table_notes(found, found.groups, one_factor=False)])


def tables(results: Results, context: Context) -> dict[str, Table]:
    estimates, description, ledger = results["estimates"], results["description"], results["dropped"]
    found = Lookup(estimates, description["measures"].iloc[0])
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
        "sample": _sample(found, ledger, description, context.settings.get("min_years", Settings().min_years)),
        "table_1": _descriptives(description, found.measures[0].replace("_", " ")),
        "table_2": _eigenvalues(found),
        "table_3": _loadings(
            found, "rank1", "Table 3. Loadings in the one-factor model", {}, "Loadings are signed to sum above zero."
        ),
        "table_4": _derived(
            found,
            "Table 4. Intrinsic differences against cumulated innovations",
            ratios,
            "One-factor model. The first two columns ignore selection and cumulate innovations to the survivors' mean "
            "age. The last two describe the firms born in the sample and observed in its last year.",
        ),
        "table_5": _derived(
            found,
            "Table 5. Mean age, the two variances, and the age at which innovations catch up",
            variances,
            f"One-factor model. {PRESAMPLE_NOTE}",
        ),
        "models": _models(found),
        "recovery": recovery_table(found, context),
        "structural": _loadings(
            found,
            "structural",
            "The structural model: equal loadings",
            test,
            "All measures but capital share their loadings and their capital coefficient. The test is against rank 1.",
        ),
    }
