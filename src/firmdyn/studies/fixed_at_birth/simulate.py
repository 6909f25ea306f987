"""A register with the faults of real ones. Its true shares come from twins, and from no formula."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit

from firmdyn.core.arrays import BoolArray, FloatArray, IntArray
from firmdyn.core.settings import Published
from firmdyn.inference.seeds import stream
from firmdyn.studies.fixed_at_birth.settings import STUDY, Process, Simulation

FIRST_YEAR = 2000
DEFAULT_BIRTHS = 10_000
EARLIER_COHORTS = 20
WORKERS_AT_BIRTH, GROWTH_TO_MATURITY = 8.0, 0.6
EXIT_ODDS = -2.8
"""The log-odds of exit by size, for a firm of its cohort's usual size."""
SALES_PER_WORKER, PRODUCTIVITY_SD, SALES_NOISE_SD = 120.0, 0.4, 0.15
TAIL_FREEDOM = 5
TWINS = 400_000
_FORMS = {"sole proprietor": 0.45, "partnership": 0.2, "corporation": 0.35}
_FORM_EFFECTS = (0.0, 0.6, 1.5)
"""What each legal form adds to log size in maturity. At birth it is half of that."""


def birth_draws(process: Process, firms: int, rng: np.random.Generator) -> FloatArray:
    """All that lasts of the birth year: theta, u0, v0, w0 and log sales per worker, in rows."""
    variances = [process.var_theta, process.var_u, process.var_v, process.var_w, PRODUCTIVITY_SD**2]
    return np.sqrt(variances)[:, None] * rng.standard_normal((len(variances), firms))


def _characteristics(firms: int, ages: int, rng: np.random.Generator) -> tuple[pd.DataFrame, FloatArray, FloatArray]:
    """Each firm's characteristics, what they add to its log size by age, and what they add to its chance of exit."""
    form, founder_age = rng.choice(len(_FORMS), firms, p=list(_FORMS.values())), rng.integers(20, 66, firms)
    by_form = (np.array(_FORM_EFFECTS) - np.dot(_FORM_EFFECTS, list(_FORMS.values())))[form, None]
    added = by_form * (1 - 0.5 * 0.8 ** np.arange(ages)) + 0.015 * (founder_age[:, None] - 42.5)
    columns = {"legal_form": np.array(list(_FORMS))[form], "founder_age": founder_age.astype(float)}
    return pd.DataFrame(columns), added, np.where(form == 0, 0.1, 0)


def log_sizes(born: FloatArray, ages: int, options: Simulation, rng: np.random.Generator) -> FloatArray:
    """Log employment relative to the cohort and industry, by firm and age, if no firm exited."""
    process, (theta, u, v, w, _) = options.process, born

    def shocks(variance: float) -> FloatArray:
        if options.fat_tails:
            return np.sqrt(variance * (1 - 2 / TAIL_FREEDOM)) * rng.standard_t(TAIL_FREEDOM, len(theta))
        return np.sqrt(variance) * rng.standard_normal(len(theta))

    sizes = np.empty((len(theta), ages))
    u = u + theta
    sizes[:, 0] = u + v + w + shocks(process.var_z)
    for age in range(1, ages):
        youth = 1 + 3 * (2 / 3) ** (age - 1) if options.volatile_youth else 1
        spread = np.exp(-np.clip(sizes[:, age - 1], -4, 4) / 6) if options.volatile_small else 1
        u, v = process.rho_u * u + theta, process.rho_v * v
        w = process.rho_w * w + spread * shocks(youth * process.var_eps)
        sizes[:, age] = u + v + w + spread * shocks(process.var_z)
    return sizes


def _life_spans(sizes: FloatArray, by_form: FloatArray, options: Simulation, rng: np.random.Generator) -> IntArray:
    """The number of years in which each firm is alive. One that outlives `sizes` gets a year more than it has."""
    signal = sizes[:, 1:] if options.unrecorded_exit else sizes[:, :-1]
    by_size = expit(EXIT_ODDS - options.exit_by_size * signal) if options.exit_by_size else np.zeros_like(signal)
    leaves = rng.random(signal.shape) >= (1 - options.exit_by_chance) * (1 - by_size) * (1 - by_form[:, None])
    return np.where(leaves.any(axis=1), leaves.argmax(axis=1) + 1, sizes.shape[1])


def _recorded(
    size: FloatArray,
    productivity: FloatArray,
    age: IntArray,
    is_last: BoolArray,
    options: Simulation,
    rng: np.random.Generator,
) -> dict[str, FloatArray]:
    """Employment and sales as the file has them, for rows of log size."""
    workers = WORKERS_AT_BIRTH * np.exp(size + GROWTH_TO_MATURITY * (1 - 0.75**age))
    if options.part_years:
        workers = workers * np.where((age == 0) | is_last, rng.integers(1, 13, len(size)) / 12, 1)
    sales = SALES_PER_WORKER * workers * np.exp(productivity + rng.normal(0, SALES_NOISE_SD, len(size)))
    return {"employment": np.maximum(workers.round(), 1) if options.whole_workers else workers, "sales": sales}


def _cohort(year: int, firms: int, effects: FloatArray, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """The rows of the firms born in `year`, counted from the panel's first, with identifiers from 0."""
    born = birth_draws(options.process, firms, rng)
    sizes = log_sizes(born, options.years - year + 1, options, rng)
    known = pd.DataFrame(index=range(firms))
    by_form: FloatArray = np.zeros(firms)
    if options.characteristics:
        known, added, by_form = _characteristics(firms, sizes.shape[1], rng)
        sizes += added
    if options.sampled_share < 1:
        chance = np.where(sizes[:, 0] > np.quantile(sizes[:, 0], 0.8) if firms else True, 1, options.sampled_share)
        known["weight"] = np.broadcast_to(1 / chance, firms)
    spans, ages = _life_spans(sizes, by_form, options, rng), np.arange(options.years - year)
    firm, age = np.nonzero((ages < spans[:, None]) & (year + ages >= 0))
    industry = rng.integers(options.industries, size=firms)[firm]
    size = sizes[firm, age] + effects[industry, year + age]
    is_new = (np.diff(firm, prepend=-1) > 0) | (rng.random(len(firm)) < options.new_identifiers)
    rows = {"firm": is_new.cumsum() - 1, "year": FIRST_YEAR + year + age}
    rows |= {"birth_year": np.full(len(firm), FIRST_YEAR + year), "industry": industry}
    rows |= {name: column.to_numpy()[firm] for name, column in known.items()}
    return pd.DataFrame(rows | _recorded(size, born[-1, firm], age, age == spans[firm] - 1, options, rng))


def _codes(numbers: pd.Series) -> pd.api.extensions.ExtensionArray:
    count = int(numbers.max()) + 1
    return pd.Series(np.arange(1, count + 1)).astype("str").str.zfill(len(str(count))).array.take(numbers.to_numpy())


def simulate(options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """A panel in standard columns, with a business cycle, and a level and a trend for each industry."""
    cohorts = min(options.cohorts or options.years, options.years - 1)
    births = np.diff(np.linspace(0, options.births or options.firms or DEFAULT_BIRTHS, cohorts + 1).round()).astype(int)
    firms = dict(enumerate(births, 1))
    if options.incumbents:
        firms = dict.fromkeys(range(1 - EARLIER_COHORTS, 1), births.max()) | firms
    level, trend = rng.normal(size=(2, options.industries, 1)) * (options.industries > 1)
    effects = 0.6 * level + 0.02 * trend * np.arange(options.years) + rng.normal(0, 0.03, options.years)

    parts, taken = [], 0
    for year, count in firms.items():
        if len(rows := _cohort(year, count, effects, options, rng)):
            parts.append(rows.assign(firm=rows["firm"] + taken))
            taken = parts[-1]["firm"].iloc[-1] + 1
    panel = pd.concat(parts, ignore_index=True)
    if options.sampled_share < 1:  # drawn last, so that the same seed gives a sample of the same register
        panel = panel[rng.random(taken)[panel["firm"]] * panel["weight"] < 1]
    if options.firms and not options.births and taken > options.firms:
        panel = panel[panel["firm"].isin(rng.choice(taken, options.firms, replace=False))]
    panel = panel.assign(firm=_codes(panel["firm"]), industry=_codes(panel["industry"]))
    unstated = {"birth_year": not options.birth_years, "industry": options.industries == 1}
    panel = panel.drop(columns=[name for name, is_unstated in unstated.items() if is_unstated])
    return panel[panel["employment"] >= options.threshold].reset_index(drop=True)


def simulate_published(published: Published, options: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    """The register under the name that every study's simulator has. No paper's numbers enter it."""
    return simulate(options, rng)


def true_shares(
    published: Published, options: Simulation, ages: Sequence[int], measure: str = "employment"
) -> list[float]:
    """The correlation of log size between twins, who share their birth draws and never exit. Good to about 0.002."""
    rng = stream(0, STUDY, "twins")
    born, never = birth_draws(options.process, TWINS, rng), np.zeros(TWINS, dtype=bool)
    twins = [log_sizes(born, max(ages) + 1, options, rng) for _ in range(2)]
    if options.characteristics:
        added = _characteristics(TWINS, max(ages) + 1, rng)[1]
        twins = [sizes + added for sizes in twins]

    def recorded(sizes: FloatArray, age: int) -> FloatArray:
        return np.log(_recorded(sizes[:, age], born[-1], np.full(TWINS, age), never, options, rng)[measure])

    return [float(np.asarray(np.corrcoef([recorded(sizes, age) for sizes in twins]))[0, 1]) for age in ages]
