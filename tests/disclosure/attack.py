"""What a reader can work out from an export. He is given the true counts, so rounding them protects no value."""

from collections import defaultdict
from itertools import combinations

import numpy as np
import pandas as pd

from tests.disclosure.planted import FIRM

KEY = ["group", "model", "term"]
FEWEST = 10


def _csv(folder, study, name):
    file = folder / "firms" / study / f"{name}.csv"
    return pd.read_csv(file, dtype={"group": str, "Group": str}) if file.is_file() else pd.DataFrame()


def _stored(results, study, name):
    return pd.read_parquet(results / "firms" / study / f"{name}.parquet")


def _estimates(export, results, study):
    """The released numbers, each with its true count."""
    if (released := _csv(export, study, "estimates")).empty:
        return pd.DataFrame(columns=[*KEY, "estimate", "firms"])
    true = _stored(results, study, "estimates")[[*KEY, "n_firms"]].rename(columns={"n_firms": "firms"})
    return released.dropna(subset="estimate").merge(true, on=KEY)


def released_sums(export, results):
    """By what is summed, and then by family: each sum with its standard deviation, if any, and its count."""
    sums = defaultdict(lambda: defaultdict(list))
    for row in _estimates(export, results, "huber_pfaffermayr").itertuples():
        if row.model == "data" and row.term in ("mean_initial", "mean_last"):
            family = row.term, row.group.rpartition("age")[0] if "age" in row.group else None
            sums["log employment"][family].append((row.estimate * row.firms, np.nan, row.firms))
    for row in _estimates(export, results, "abbring_campbell").itertuples():
        if row.model in ("data", "survivors") and row.term.startswith("mean."):
            sums["log employment"][row.model, row.term].append((row.estimate * row.firms, np.nan, row.firms))
    moments = _estimates(export, results, "lentz_mortensen").query("model == 'data'").set_index(["group", "term"])
    for (group, term), row in moments.iterrows():
        if term in ("mean_value_added.first", "mean_wage_bill.first"):
            spread = moments["estimate"].get((group, term.replace("mean", "sd")), np.nan)
            sums[term[5:-6]][group == "all"].append((row.estimate * row.firms, spread, row.firms))
    rows = _stored(results, "klette_raknerud", "dropped").groupby("group")["rows_left"].last()
    for row in _csv(export, "klette_raknerud", "tables/table_1").to_dict("records"):
        count = rows[row["Group"]]
        sums["employment"]["all years"].append((row["Mean employment"] * count, row["Sd of employment"], count))
    true = _stored(results, "pugsley_sedlacek_sterk", "profiles").set_index(["group", "first_age"])["n_firms"]
    for row in _csv(export, "pugsley_sedlacek_sterk", "profiles").itertuples():
        count = true[row.group, row.first_age]
        sums["employment"]["by age", row.group].append((row.mean_size * count, np.nan, count))
    return {
        name: {family: known for family, own in families.items() if (known := [x for x in own if np.isfinite(x[0])])}
        for name, families in sums.items()
    }


def _differences(families):
    """Of any two sums, and of any sum and a whole family."""
    single = [total for own in families.values() for total, *_ in own]
    whole = [sum(total for total, *_ in own) for own in families.values()]
    return np.array([abs(one - other) for one, other in combinations([*single, *whole], 2)])


def _values(export, results, panel):
    own, sums = panel[panel["firm"] == FIRM], released_sums(export, results)
    for name, families in sums.items():
        values = own[name.removeprefix("log ")].to_numpy()
        secrets = np.log(values) if name.startswith("log ") else np.r_[values, values.sum()]
        if np.isclose(_differences(families)[:, None], secrets, rtol=1e-8, atol=0).any():
            yield f"{name}, by a difference"
        for total, spread, count in (x for family in families.values() for x in family if not name.startswith("log ")):
            if total - 0.1 * values.max() < values.max() <= total:
                yield f"{name}, from a total"
            if np.isclose(total / count + spread * np.sqrt(count - 1), values, rtol=0.02).any():
                yield f"{name}, from a standard deviation"


def _counts(export, results):
    largest = defaultdict(list)
    for file in (export / "firms").rglob("*.csv"):
        table = pd.read_csv(file).rename(columns=lambda name: name.lower().replace(" ", "_"))
        counts = table.filter(regex="^(n_firms|firms|born_in_the_sample|(firms|rows)_(dropped|left))$")
        if counts.apply(lambda column: pd.to_numeric(column, errors="coerce").between(1, FEWEST - 1)).any(axis=None):
            yield f"a small count in {file.parent.name}/{file.name}"
        if file.name == "estimates.csv":
            firms = table.groupby("group")["n_firms"].max()
            for group, count in firms.items():
                largest[group.removesuffix(": unbalanced").replace("unbalanced", "all")].append(count)
            if "all" in firms and len(firms) > 1 and 0 < 2 * firms["all"] - firms.sum() < FEWEST:
                yield f"a small count, as the total less its parts in {file.parent.name}"
    if any(0 < abs(one - other) < FEWEST for counts in largest.values() for one, other in combinations(counts, 2)):
        yield "a small count, as one study's firms less another's"
    true = _stored(results, "pugsley_sedlacek_sterk", "profiles").set_index(["group", "first_age"])["n_behind"]
    for row in _csv(export, "pugsley_sedlacek_sterk", "profiles").itertuples():
        if 0 < row.exit_rate * true[row.group, row.first_age] < FEWEST - 0.5:
            yield "a small count of exits"


def leaks(export, results, panel):
    named = [file.name for file in (export / "firms").rglob("*.csv") if "Acme Ltd" in file.read_text()]
    return sorted({*_values(export, results, panel), *_counts(export, results), *(f"a name in {x}" for x in named)})
