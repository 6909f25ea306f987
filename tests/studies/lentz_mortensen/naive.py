"""Slow and obvious twins of the study's kernels. They share no code with it."""

import math

import numpy as np
import pandas as pd


def draw_steps(parameters, kinds, rng):
    return 1 + np.array(parameters.step_scale)[kinds] * rng.weibull(parameters.step_shape, len(kinds))


def draw_demands(parameters, count, rng):
    scale = (parameters.demand_mean - parameters.demand_origin) / math.gamma(1 + 1 / parameters.demand_shape)
    return parameters.demand_origin + scale * rng.weibull(parameters.demand_shape, count)


def markups(parameters, steps):
    sigma = parameters.substitution
    return np.minimum(steps, sigma / (sigma - 1)) if sigma > 1 else steps


def stepped_panel(state, firms, years, rng, steps=104):
    """Section 4.4, vectorised over firms: in each step a firm may lose a product and may gain one.

    Returns value added and the wage bill, of shape (years, firms).
    """
    given, delta, drift = state.parameters, state.destruction_rate, state.growth * (1 - state.parameters.substitution)
    kind = rng.choice(given.types, firms, p=state.firm_share)
    gamma = state.creation_rate[kind]
    count = rng.logseries(np.maximum(gamma / delta, 1e-12))
    # A firm's products fill the first places of its row. Demand is kept as of time zero.
    demand, cost = np.zeros((2, firms, count.max() + 40))
    owner, place = np.nonzero(np.arange(demand.shape[1]) < count[:, None])
    demand[owner, place] = draw_demands(given, len(owner), rng) * np.exp(drift * rng.exponential(1 / delta, len(owner)))
    cost[owner, place] = demand[owner, place] / markups(given, draw_steps(given, kind[owner], rng))
    lose, gain = -np.expm1(-count * delta / steps), -np.expm1(-count * gamma / steps)

    value_added, wage_bill = np.empty((2, years, firms))
    for year in range(years):
        for step in range(steps if year else 0):
            losers, winners = np.flatnonzero(rng.random(firms) < lose), np.flatnonzero(rng.random(firms) < gain)
            lost, last = (rng.random(len(losers)) * count[losers]).astype(int), count[losers] - 1
            for values in (demand, cost):
                values[losers, lost] = values[losers, last]
                values[losers, last] = 0
            count[losers] -= 1
            new = draw_demands(given, len(winners), rng) * math.exp(-drift * (year - 1 + (step + 0.5) / steps))
            demand[winners, count[winners]] = new
            cost[winners, count[winners]] = new / markups(given, draw_steps(given, kind[winners], rng))
            count[winners] += 1
            moved = np.concatenate([losers, winners])
            lose[moved] = -np.expm1(-count[moved] * delta / steps)
            gain[moved] = -np.expm1(-count[moved] * gamma[moved] / steps)
        research = given.wage * count * given.cost_scale * given.demand_mean * gamma ** (1 + given.cost_curvature)
        production = given.wage / (given.wage + given.capital_cost) * cost.sum(axis=1) * math.exp(drift * year)
        for out, true, variance in (
            (value_added, demand.sum(axis=1) * math.exp(drift * year), given.var_noise_value_added),
            (wage_bill, production + research, given.var_noise_wage_bill),
        ):
            out[year] = true * np.exp(state.growth * year + rng.normal(-variance / 2, math.sqrt(variance), firms))
    return value_added, wage_bill


def long_economy(parameters, creation_rate, products, years, rng):
    """A whole economy in which nothing but the creation rates is given: each innovation takes a random product.

    It starts with the entrants' mix of types, and returns means over the second half of the years.
    """
    kinds = rng.choice(parameters.types, products, p=parameters.entry_share)
    owners, founded, steps, records = np.arange(products), products, 10, []
    for step in range(years * steps):
        parents = np.flatnonzero(rng.random(products) < creation_rate[kinds] / steps)
        entrants = rng.poisson(parameters.entry_rate * products / steps)
        new_kinds = np.r_[kinds[parents], rng.choice(parameters.types, entrants, p=parameters.entry_share)]
        taken = rng.choice(products, len(new_kinds), replace=False)
        owners[taken], kinds[taken] = np.r_[owners[parents], founded + np.arange(entrants)], new_kinds
        founded += entrants
        if step >= years * steps / 2:
            gains = np.log(draw_steps(parameters, new_kinds, rng)) * steps / products
            record = {"growth": gains.sum(), "growth_entry": gains[len(parents) :].sum()}
            record["destruction_rate"] = len(taken) * steps / products
            if step % (5 * steps) == 0:
                firms = np.bincount(kinds[np.unique(owners, return_index=True)[1]], minlength=parameters.types)
                for kind, (held, count) in enumerate(zip(np.bincount(kinds), firms, strict=True), 1):
                    record |= {f"product_share.{kind}": held / products, f"firm_share.{kind}": count / firms.sum()}
                    record |= {f"mean_products.{kind}": held / count}
            records.append(record)
    return pd.DataFrame(records).mean()


def wide(panel):
    """Value added, the wage bill and quality-adjusted employment: one row a firm, one column a year."""
    y, w, n = (panel.pivot(index="firm", columns="year", values=x) for x in ("value_added", "wage_bill", "employment"))
    return y, w, w / (w.sum() / n.sum())


def decomposition(y, n):
    """Footnote 9, from the first column to the last, as shares of the change in aggregate productivity."""
    p0, p1 = y.iloc[:, 0] / n.iloc[:, 0], y.iloc[:, -1] / n.iloc[:, -1]
    s0, s1 = n.iloc[:, 0] / n.iloc[:, 0].sum(), n.iloc[:, -1] / n.iloc[:, -1].sum()
    before, after = (s0 * p0).sum(), (s1 * p1).sum()
    parts = {
        "within": (s0 * (p1 - p0)).sum(),
        "between": ((p0 - before) * (s1 - s0)).sum(),
        "cross": ((p1 - p0) * (s1 - s0)).sum(),
        "exit": -((p0 - before) * s0)[p1.isna()].sum(),
        "entry": ((p1 - before) * s1)[p0.isna()].sum(),
    }
    return {name: part / (after - before) for name, part in parts.items()}


def moments(panel):
    """Table 2 from a long panel without entrants."""
    y, w, n = (frame.set_axis(range(frame.shape[1]), axis=1) for frame in wide(panel))
    p, last = y / n, y.columns[-1]
    found = {"survivors": y[last].count()}
    for name, year, pair in (("first", 0, 0), ("last", last, last - 1)):
        for measure, values in (("value_added", y), ("wage_bill", w), ("productivity", p)):
            found[f"mean_{measure}.{name}"] = values[year].mean()
            found[f"median_{measure}.{name}"] = values[year].median()
            found[f"sd_{measure}.{name}"] = values[year].std()
        found[f"cor_value_added_wage_bill.{name}"] = y[year].corr(w[year])
        found[f"cor_productivity_employment.{name}"] = p[year].corr(n[year])
        found[f"cor_productivity_value_added.{name}"] = p[year].corr(y[year])
        found[f"cor_productivity_next.{name}"] = p[pair].corr(p[pair + 1])
        found[f"cor_productivity_change.{name}"] = p[pair].corr(p[pair + 1] - p[pair])
    growth, hiring = y[1].fillna(0) / y[0] - 1, n[1].fillna(0) / n[0] - 1
    found |= {"cor_productivity_growth": p[0].corr(growth), "cor_productivity_employment_growth": p[0].corr(hiring)}
    found |= {"mean_growth": growth.mean(), "sd_growth": growth.std(), "cor_growth_value_added": growth.corr(y[0])}
    return found | decomposition(y, n)


def twin_share(state, age, pairs, rng):
    """The correlation of log employment between two surviving firms that were born alike, by Gillespie's method."""
    given, delta, drift = state.parameters, state.destruction_rate, state.growth * (1 - state.parameters.substitution)

    def product(kind):
        return draw_demands(given, 1, rng)[0] / markups(given, draw_steps(given, np.array([kind]), rng))[0]

    def life(kind, first):
        gamma, now = state.creation_rate[kind], -rng.random()
        held = [(first, now)]
        while held and (now := now + rng.exponential(1 / (len(held) * (gamma + delta)))) < age:
            if rng.random() < gamma / (gamma + delta):
                held.append((product(kind), now))
            else:
                held.pop(rng.integers(len(held)))
        research = given.cost_scale * given.demand_mean * gamma ** (1 + given.cost_curvature)
        return sum(
            x * math.exp(drift * (age - born)) / (given.wage + given.capital_cost) + research for x, born in held
        )

    sizes = []
    while len(sizes) < pairs:
        kind = rng.choice(given.types, p=given.entry_share)
        first = product(kind)
        if one := life(kind, first):
            while not (two := life(kind, first)):
                pass
            sizes.append((one, two))
    logs = np.log(sizes) + rng.normal(0, math.sqrt(given.var_noise_wage_bill), (pairs, 2))
    return np.corrcoef(logs.T)[0, 1]
