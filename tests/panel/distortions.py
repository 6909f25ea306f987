"""Ways in which a register gets distorted on its way to a researcher, each as a function of the register."""

import numpy as np

SIZES = ["employment", "sales"]


def by_firm(panel, column, how):
    return panel.groupby("firm")[column].transform(how)


def repeated(panel, rng, share=0.3):
    is_copy = (rng.random(len(panel)) < share) & panel["firm"].duplicated()
    return panel.assign(**{name: panel[name].mask(is_copy).ffill() for name in SIZES})


def on_every_year(panel):
    """One row for each year from a firm's first to the panel's last."""
    first = panel.groupby("firm")["year"].min()
    grid = first.repeat(panel["year"].max() + 1 - first).reset_index()
    return grid.assign(year=grid["year"] + grid.groupby("firm").cumcount()).merge(panel, how="left")


def interpolated(panel, to=lambda x: x, back=lambda x: x):
    age = panel["year"] - by_firm(panel, "year", "min")
    is_known = (age % 5 == 0) | (panel["year"] == by_firm(panel, "year", "max"))
    return panel.assign(**{name: back(to(panel[name]).where(is_known).interpolate()) for name in SIZES})


def capped(panel, low=0.05, by=None):
    def clip(size):
        return size.clip(*size.quantile([low, 0.95]))

    return panel.assign(
        **{name: panel.groupby(by)[name].transform(clip) if by else clip(panel[name]) for name in SIZES}
    )


def mean_imputed(panel, rng):
    is_gap = rng.random(len(panel)) < 0.15
    return panel.assign(**{x: panel[x].mask(is_gap, panel.groupby("year")[x].transform("mean")) for x in SIZES})


def trend_imputed(panel, rng):
    is_gap = (rng.random(len(panel)) < 0.2) & panel["firm"].duplicated()
    prices = 1.02 ** (panel["year"] - 2000)
    return panel.assign(sales=(panel["sales"] / prices).mask(is_gap).ffill() * prices)


def in_other_units(panel, rng, factor, share=0.2):
    firms = panel["firm"].unique()
    is_other = panel["firm"].isin(firms[rng.random(len(firms)) < share])
    return panel.assign(sales=panel["sales"] * np.where(is_other, factor, 1))


DISTORTIONS = {
    "ever 20 employees": ("size_cut", lambda p, rng: p[by_firm(p, "employment", "max") >= 20]),
    "a mean of 10 employees": ("size_cut", lambda p, rng: p[by_firm(p, "employment", "mean") >= 10]),
    "last sales of 1,000": ("size_cut", lambda p, rng: p[by_firm(p, "sales", "last") >= 1000]),
    "four years or more": ("no_early_exit", lambda p, rng: p[by_firm(p, "year", "size") >= 4]),
    "alive at the end": ("no_exit", lambda p, rng: p[by_firm(p, "year", "max") == 2020]),
    "alive in 2012 or born later": ("no_exit", lambda p, rng: p[by_firm(p, "year", "max") >= 2012]),
    "repeats": ("repeats", repeated),
    "frozen": ("frozen", lambda p, rng: on_every_year(p).ffill()),
    "straight lines": ("interpolated", lambda p, rng: interpolated(p)),
    "straight lines in logs": ("interpolated", lambda p, rng: interpolated(p, np.log, np.exp)),
    "caps": ("capped", lambda p, rng: capped(p)),
    "yearly top-coding": ("capped", lambda p, rng: capped(p, 0, "year")),
    "the year's mean": ("imputed", mean_imputed),
    "a common trend": ("imputed", trend_imputed),
    "a second currency": ("mixed_units", lambda p, rng: in_other_units(p, rng, 10)),
    "thousands, without employment": (
        "mixed_units",
        lambda p, rng: in_other_units(p, rng, 1000).drop(columns="employment"),
    ),
    "a switch to thousands": (
        "mixed_units",
        lambda p, rng: p.assign(sales=p["sales"].mask(rng.random(len(p)) < 0.02, p["sales"] / 1000)),
    ),
}
"""For each, the check that must find it."""


def distorted(name, panel, seed=0):
    return DISTORTIONS[name][1](panel, np.random.default_rng(seed)).reset_index(drop=True)


def head_counts(panel):
    """Only employment, in whole workers."""
    return panel.drop(columns="sales").assign(employment=np.maximum(panel["employment"].round(), 1))


def tiny_and_sticky(panel, seed=0):
    """Most firms have one to three workers, and those with under ten look at their head count every third year."""
    workers = np.maximum((panel["employment"] / 6).round(), 1)
    stays = (np.random.default_rng(seed).random(len(panel)) < 2 / 3) & panel["firm"].duplicated() & (workers < 10)
    return panel.assign(employment=workers.mask(stays).ffill())


CLEAN = {
    "plain": ({}, lambda p: p),
    "every fault of the simulator": (
        {"whole_workers": True, "part_years": True, "fat_tails": True, "volatile_youth": True, "industries": 12},
        lambda p: p,
    ),
    "cohorts alone": ({"incumbents": False, "characteristics": True}, head_counts),
    "tiny and sticky": ({}, tiny_and_sticky),
    "tiny, with small shocks": (
        {"process": {"var_eps": 0.002, "var_z": 0.0005}},
        lambda p: head_counts(p.assign(employment=p["employment"] / 5)),
    ),
    "rounded and deflated": (
        {"industries": 4},
        lambda p: p.assign(
            employment=(p["employment"] * 3).round() / 12, sales=(p["sales"] / 100).round() / 1.02 ** (p["year"] - 2000)
        ),
    ),
}
