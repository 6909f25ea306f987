"""Simulated registers, and ways in which real ones distort their identifiers, sizes and codes."""

import numpy as np
import pandas as pd

import firmdyn


def register(seed=0, births=2000, **options):
    options = {"birth_years": True, "industries": 6, "whole_workers": bool(seed % 2)} | options
    return firmdyn.simulate(seed=seed, births=births, **options)


def tiny_firms(seed=0):
    """Most firms have one to three workers, and the head count changes in about one year in seven."""
    panel = register(seed, whole_workers=False)
    is_updated = (np.random.default_rng(seed).random(len(panel)) < 0.35) | ~panel["firm"].duplicated()
    return panel.assign(employment=np.maximum((panel["employment"] / 10).round(), 1).where(is_updated).ffill())


def renumbered(panel):
    return panel.assign(firm=panel.groupby("year").cumcount() + 1)


def ranked(panel):
    return panel.assign(firm=panel.groupby("year")["employment"].rank(method="first", ascending=False).astype(int))


def reused(panel, share=1 / 3, seed=0):
    """So many entrants take the number of a firm that has closed."""
    rng, lives = np.random.default_rng(seed), panel.groupby("firm")["year"].agg(["min", "max"])
    number, free = {firm: firm for firm in lives.index}, []
    for year in range(lives["min"].min() + 1, lives["max"].max() + 1):
        free += [number[firm] for firm in lives.index[lives["max"] == year - 1]]
        for firm in lives.index[lives["min"] == year]:
            if free and rng.random() < share:
                number[firm] = free.pop(rng.integers(len(free)))
    return panel.assign(firm=panel["firm"].map(number))


def after_exit(panel, value, years=100):
    """Closed firms stay in the file for so many years, with this employment."""
    last = panel.drop_duplicates("firm", keep="last").rename(columns={"year": "last"})
    later = last.merge(pd.DataFrame({"year": panel["year"].unique()}), how="cross")
    later = later[(later["year"] - later["last"]).between(1, years)].drop(columns="last").assign(employment=value)
    return pd.concat([panel, later], ignore_index=True).drop(columns="sales")


def log_of_one_plus(panel):
    filled = after_exit(panel, 0.0)
    return filled.assign(ln_emp=np.log1p(filled["employment"])).drop(columns="employment")


def unclassified_at_birth(panel, code="999999", name="industry"):
    return panel.assign(**{name: panel[name].mask(panel["year"] == panel["birth_year"], code)})


def two_currencies(panel, heading="curcd", units=("EUR", "JPY")):
    is_other = panel["firm"].astype(int) % 5 == 0
    return panel.assign(
        sales=panel["sales"] * np.where(is_other, 130, 1), **{heading: np.where(is_other, *units[::-1])}
    )
