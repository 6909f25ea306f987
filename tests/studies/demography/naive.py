"""The demography with pandas merges and groupbys, a statistic at a time."""

import numpy as np
import pandas as pd

CLASSES = ["under 5", "5 to under 10", "10 to under 20", "20 to under 50", "50 to under 250", "250 or more"]


def size_class(size):
    return pd.cut(size, [0, 5, 10, 20, 50, 250, np.inf], right=False, labels=CLASSES)


def with_lags(panel):
    """The active rows, each with its firm's life and its employment in other years."""
    rows = panel[panel[["employment", "sales"]].fillna(0).ne(0).any(axis=1)].copy()
    years = set(rows["year"])
    rows["first"], rows["last"] = (rows.groupby("firm")["year"].transform(end) for end in ("min", "max"))
    rows["birth"] = rows["first"].where((rows["first"] - 1).isin(years))
    rows["age"] = rows["year"] - rows["birth"]
    for name, lag in {"before": 1, "after": -1, "base": 3, "later": -3}.items():
        other = rows[["firm", "year", "employment"]].assign(year=rows["year"] + lag, **{f"is_{name}": True})
        rows = rows.merge(other.rename(columns={"employment": name}), on=["firm", "year"], how="left")
        rows[f"is_{name}"] = rows[f"is_{name}"].notna()
    return rows, years


def by_year(rows, years):
    found = {}
    for year in (year for year in years if year - 1 in years):
        now, then = rows[rows["year"] == year], rows[rows["year"] == year - 1]
        births, exits = now[now["birth"] == year], then[then["last"] == year - 1]
        change = now["employment"] - now["before"]
        creation = births["employment"].sum() + change.clip(lower=0).sum()
        destruction = exits["employment"].sum() - change.clip(upper=0).sum()
        firms, jobs = (len(now) + len(then)) / 2, (now["employment"].sum() + then["employment"].sum()) / 2
        own = {"firms": len(now), "births": len(births), "exits": len(exits)}
        own |= {"re_entries": (~now["is_before"] & (now["first"] < year)).sum()}
        own |= {"gaps": (~then["is_after"] & (then["last"] > year)).sum()}
        own |= {"entry_rate": len(births) / firms, "exit_rate": len(exits) / firms}
        own |= {"job_creation": creation, "job_destruction": destruction}
        own |= {"job_creation_rate": creation / jobs, "job_destruction_rate": destruction / jobs}
        if year - 3 in years:
            fast = now[
                (now["base"] >= 10) & ((now["employment"] / now["base"]) ** (1 / 3) > 1.2 + 1e-12) & (now["age"] != 3)
            ]
            own |= {"high_growth": len(fast), "gazelles": (fast["age"] <= 5).sum()}
            own |= {"high_growth_share": len(fast) / (now["employment"] >= 10).sum()}
        found |= {("by_year", f"{name}.{year}"): value for name, value in own.items()}
    return found


def by_age(rows, years):
    found, lives, surviving = {}, rows.dropna(subset="birth").drop_duplicates("firm"), 1.0
    for age in range(7):
        own = rows[rows["age"] == age]
        sizes, both = own["employment"].dropna(), own.dropna(subset=["employment", "before"])
        growth = (2 * (both["employment"] - both["before"]) / (both["employment"] + both["before"])).fillna(0)
        values = {"mean_size": sizes.mean(), "median_size": sizes.median(), "size_p90": sizes.quantile(0.9)}
        values |= {"sd_log_size": np.log(sizes[sizes > 0]).std(ddof=0), "growth": growth.mean(), "survival": surviving}
        values |= {"firm_share": len(own) / len(rows), "job_share": sizes.sum() / rows["employment"].sum()}
        found |= {("by_age", f"{name}.{age}"): value for name, value in values.items()}
        year = lives["birth"] + age
        at_risk = (lives["last"] >= year) & year.isin(years) & (year + 1).isin(years)
        surviving *= 1 - (lives["last"] == year)[at_risk].mean()
    return found


def transitions(rows, years):
    rows = rows[(rows["year"] + 3).isin(years)].dropna(subset="employment")
    end = (
        size_class(rows["later"])
        .astype(object)
        .fillna("inactive or no size")
        .mask(rows["last"] < rows["year"] + 3, "exit")
    )
    shares = pd.crosstab(size_class(rows["employment"]), end, normalize="index").stack()
    return {("transitions_3", f"share.{start} -> {end}"): value for (start, end), value in shares.items()}


def demography(panel):
    rows, years = with_lags(panel)
    return pd.Series(by_year(rows, years) | by_age(rows, years) | transitions(rows, years))
