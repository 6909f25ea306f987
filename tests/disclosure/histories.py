"""Five ways to a single firm's history or a small count through the headline's moments, and a panel for each."""

from itertools import combinations

import numpy as np
import pandas as pd

import firmdyn

FIRM, AGES = "planted", 8
SETTINGS = {"fixed_at_birth": {"measures": ["employment"], "starts": 8, "age": 5, "forecasts": False}}
ROUTES = ("no industry", "closes alone", "collapses", "leaves alone", "three leave")


def planted(route, seed=1):
    """A register of cohorts with one firm of the first cohort in a corner."""
    options = {"years": AGES + 1, "incumbents": False, "birth_years": True, "part_years": route == "closes alone"}
    options |= {"cohorts": 2} if route == "three leave" else {}
    panel = firmdyn.simulate(births=1200, seed=seed, **options).drop(columns="sales")
    last = panel.groupby("firm")["year"].transform("max")
    logs = np.log(8) + np.random.default_rng(seed).normal(0, 0.7, AGES)
    if route in ("closes alone", "leaves alone"):  # no other firm's history ends where this one's does
        logs, panel = logs[:6], panel[last - panel["birth_year"] != 5]
    elif route == "collapses":
        logs[7:] -= 14
    elif route == "three leave":
        few = panel.loc[last - panel["birth_year"] == 3, "firm"].unique()[:3]
        panel = panel[(last - panel["birth_year"] != 3) | panel["firm"].isin(few)]
    own = pd.DataFrame(
        {"firm": FIRM, "year": 2001 + np.arange(len(logs)), "birth_year": 2001, "employment": np.exp(logs)}
    )
    return pd.concat([panel.assign(industry="a") if route == "no industry" else panel, own], ignore_index=True)


def _history(panel, ages=None):
    """The planted firm's log sizes, less the mean of those in its cohort that reach as many ages."""
    logs = np.log(panel[panel["birth_year"] == 2001].pivot(index="firm", columns="year", values="employment"))
    logs = logs.iloc[:, : ages or logs.loc[FIRM].count()].dropna()
    return (logs.loc[FIRM] - logs.mean()).to_numpy()


def _sums_of_products(moments):
    """Each released covariance matrix times its degrees of freedom, with them, by sample and age."""
    found, columns = {}, [f"with.{age}" for age in range(AGES)]
    for (sample, age), rows in moments[moments["moment"] == "covariance"].groupby(["sample", "age"]):
        found[sample, int(age)] = rows, rows["freedom"].iloc[0]
    matrix = moments[moments["moment"] == "covariance_without_exit"]
    for place, row in enumerate(matrix.itertuples()):
        found["without exit", int(row.age)] = matrix.iloc[: place + 1], row.freedom
    lower = {
        key: (np.nan_to_num(rows.reindex(columns=columns[: len(rows)]).to_numpy()), n)
        for key, (rows, n) in found.items()
    }
    return {key: (n * (half + np.tril(half, -1).T), n) for key, (half, n) in lower.items()}


def _exact_freedom(sums):
    """By age. The main covariances are a weighted mean of the early and late cohorts', and the weight is a fraction."""
    found = np.full(AGES, np.nan)
    for age in range(1, AGES):
        if all(parts := [sums.get((name, age)) for name in ("main", "early_cohorts", "late_cohorts")]):
            main, early, late = (total[0, 0] / freedom for total, freedom in parts)
            near = np.arange(parts[0][1] - 5, parts[0][1] + 6)
            weights = near * (main - late) / (early - late)
            found[age] = near[np.abs(weights - weights.round()).argmin()]
    return found


def leaks(export, panel):
    moments = pd.read_csv(export / "firms" / "fixed_at_birth" / "moments.csv")
    sums, history, found = _sums_of_products(moments), _history(panel), set()
    assert sums, "nothing was released, so nothing was tested"
    at = {ages: _history(panel, ages) for ages in range(1, len(history) + 1)}
    for (first, n), (second, m) in combinations(sums.values(), 2):
        ages = min(len(first), len(second), len(history))
        values, vectors = np.linalg.eigh((first[:ages, :ages] - second[:ages, :ages]) * np.sign(n - m))
        guess = vectors[:, -1] * np.sqrt(abs(values[-1]))
        if ages > 3 and min(np.abs(sign * guess - at[ages]).max() for sign in (1, -1)) < 0.2:
            found.add("a history, by a difference of rank one")
    for total, _ in sums.values():
        if len(total) == len(history):
            surprise = 1 / np.sqrt(np.linalg.inv(total)[-1, -1])
            if abs(surprise / abs(history[-1] - history[-2]) - 1) < 0.15:
                found.add("a collapse, from the moments that it dominates")
    fourth = set(moments.loc[moments["moment"] == "fourth", "age"])
    if fourth - {age for sample, age in sums if sample == "main"}:
        found.add("fourth moments of an age whose covariances are suppressed")
    counts = [(age, n) for (_, age), (_, n) in sums.items()]
    if any(age == other and 0 < abs(n - m) < 10 for (age, n), (other, m) in combinations(counts, 2)):
        found.add("a small count, as one sample's less another's")
    if (np.abs(np.diff(_exact_freedom(sums))) == 3).any():
        found.add("a small count, from the exact degrees of freedom")
    return sorted(found)
