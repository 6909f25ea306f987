"""A panel from the growth equation (2), at the estimates of the paper's Table 3."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.settings import Published
from firmdyn.studies.huber_pfaffermayr.method._printed import SECTORS, sector_cohorts
from firmdyn.studies.huber_pfaffermayr.method.log_gamma import LogGamma
from firmdyn.studies.huber_pfaffermayr.model import inherited_share
from firmdyn.studies.huber_pfaffermayr.settings import Simulation

DEFAULT_FIRMS = 10_000
FIRST_YEAR = 1996
# The paper prints no coefficients for its dummies. These only give the controls something to remove.
INDUSTRY_EFFECTS = np.linspace(-0.6, 0.6, 8)
REGION_EFFECTS = np.linspace(-0.15, 0.15, 3)


def deviations(parameters: Mapping[str, float], firms: int, years: int, rng: np.random.Generator) -> FloatArray:
    """Log size less its steady state, by firm and year. `parameters` has the keys `model.PARAMETERS`."""
    shock = LogGamma.with_moments(parameters["var_shock"], parameters["third_shock"])
    path = [LogGamma.with_moments(parameters["var_initial"], parameters["third_initial"]).draw(rng, firms)]
    for _ in range(years - 1):
        path.append(parameters["persistence"] * path[-1] + shock.draw(rng, firms))
    return np.column_stack(path)


def simulate_published(published: Published, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """A balanced panel whose age cohorts have the paper's shares. A firm keeps its first year's parameters."""
    firms, years, cohorts = options.firms or DEFAULT_FIRMS, options.years, published["cohorts"]
    if options.sectors:
        cohorts = sector_cohorts(published)
    if options.newborn:
        cohorts = [{**cohorts[0], "ages": [0, 1]}]
    printed = np.array([cohort["firms"] for cohort in cohorts])
    counts = list(zip(cohorts, rng.multinomial(firms, printed / printed.sum()), strict=True))
    age = np.concatenate([rng.choice(range(*cohort["ages"]), count) for cohort, count in counts])
    sizes = np.vstack([cohort["mean_initial"] + deviations(cohort, count, years, rng) for cohort, count in counts])
    industry, region = rng.integers(len(INDUSTRY_EFFECTS), size=firms), rng.integers(len(REGION_EFFECTS), size=firms)
    if options.newborn:
        industry = region = np.zeros(firms, dtype=np.int64)
    sizes += (INDUSTRY_EFFECTS[industry] + REGION_EFFECTS[region])[:, None]
    sector = np.repeat([cohort.get("sector", "") for cohort in cohorts], [count for _, count in counts])
    industry = industry + len(INDUSTRY_EFFECTS) * (sector == SECTORS[1])  # no industry lies in both sectors
    table = pd.DataFrame({"firm": np.arange(firms) + 1, "industry": industry + 1, "region": region + 1}).astype("str")
    table = table.assign(firm=table["firm"].str.zfill(len(str(firms))), birth_year=FIRST_YEAR - age)
    if options.sectors:
        table = table.assign(sector=sector)
    panel = table.loc[table.index.repeat(years)].reset_index(drop=True)
    panel.insert(1, "year", np.tile(FIRST_YEAR + np.arange(years), firms))
    return panel.assign(employment=np.exp(sizes).ravel())


def true_shares(published: Published, options: Simulation, ages: Sequence[int]) -> list[float]:
    """The true share of size variance fixed at birth, by age, in the simulation with `newborn: true`."""
    youngest = {term: published["cohorts"][0][term] for term in ("persistence", "var_initial", "var_shock")}
    return [inherited_share(age, **youngest) for age in ages]
