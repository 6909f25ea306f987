"""From a panel to log sizes by age, net of industry and cohort effects (section 2.1), and to the profiles by age."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from firmdyn.core.arrays import FloatArray
from firmdyn.core.errors import InputError
from firmdyn.disclosure.dominance import top_two_share
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.firms import firm_codes
from firmdyn.panel.groups import first_known, group_labels, split_groups
from firmdyn.panel.sizes import log_sizes
from firmdyn.panel.trim import Rule, one_ledger, trim
from firmdyn.panel.yearly import as_yearly
from firmdyn.studies.pugsley_sedlacek_sterk.method.effects import net_of_effects


class Sample(NamedTuple):
    """`rows` has group, firm (numbered from zero in each group), age, cohort, industry, size, and the residual log size
    in the `unbalanced` and in the `balanced` panel; the latter is NaN for firms that do not reach the oldest age."""

    rows: pd.DataFrame
    profiles: pd.DataFrame
    ledger: pd.DataFrame


def build_sample(
    panel: pd.DataFrame, *, measure: str = "employment", max_age: int = 19, min_firms: int = 10, by: str | None = None
) -> Sample:
    """`life_cycles` and then `trim_cohorts`."""
    cycles = life_cycles(as_yearly(panel), measure, by)
    return trim_cohorts(cycles, measure=measure, max_age=max_age, min_firms=min_firms)


def trim_cohorts(cycles: pd.DataFrame, *, measure: str, max_age: int, min_firms: int) -> Sample:
    """The sample of each group, its mean size and exit rate by age, and the count of rows dropped by reason."""
    rules: dict[str, Rule] = {
        "Age unknown": lambda rows: rows["age"].isna(),
        "Year before birth": lambda rows: rows["age"] < 0,
        f"Older than {max_age}": lambda rows: rows["age"] > max_age,
        f"Zero or negative {measure}": lambda rows: rows["size"] <= 0,
        f"Missing {measure}": lambda rows: rows["size"].isna(),
    }
    samples, profiles, ledgers = [], [], {}
    if not (cycles["size"] > 0).any():
        raise InputError(
            f"The sample for pugsley_sedlacek_sterk is empty: no row has {measure} above zero. Check that the column "
            "is the right one, and that `logged` names it if it is in logarithms."
        )
    for group, rows in split_groups(cycles):
        kept, ledgers[group] = trim(rows, rules)
        profiles.append(_profiles(rows, max_age, min_firms).assign(group=group, source="the panel"))
        samples.append(_residuals(kept, min_firms).assign(group=kept["group"].array))
    return Sample(pd.concat(samples, ignore_index=True), pd.concat(profiles, ignore_index=True), one_ledger(ledgers))


def life_cycles(panel: pd.DataFrame, measure: str, by: str | None) -> pd.DataFrame:
    """Each row of a yearly panel with its firm's cohort, age and last age, which only the whole panel can tell.

    `followed` says whether the panel covers the next year, so that an exit would be seen. It is false in the
    last year of a firm that leaves by a merger or the like, whose life is censored.
    """
    not_positive = log_sizes(panel, [measure])[1][measure].to_numpy()
    firm, year = firm_codes(panel).astype(np.int32), panel["year"].to_numpy(dtype=np.int32)
    lives = life_histories(panel)
    birth, left_by_change = lives["birth_year"].to_numpy(dtype=np.float32), lives["left_by_change"].to_numpy()
    # A firm that stays on file with a size of zero has left; one whose size is only missing has not.
    last_year = np.zeros(len(birth), dtype=np.int32)
    np.maximum.at(last_year, firm, np.where(not_positive, 0, year))
    industry = np.zeros(len(birth), dtype=np.int32)
    if "industry" in panel:
        industry = pd.factorize(first_known(panel, "industry"), use_na_sentinel=False)[0].astype(np.int32)
    columns = {
        "group": group_labels(panel, by).array,
        "firm": firm,
        "age": year.astype(np.float32) - birth[firm],
        "cohort": birth[firm],
        "industry": industry[firm],
        "size": panel[measure].to_numpy(dtype=float, na_value=np.nan),
        "last_age": (last_year.astype(np.float32) - birth)[firm],
        "followed": np.isin(year + 1, pd.unique(year)) & ~(left_by_change[firm] & (year >= last_year[firm])),
    }
    return pd.DataFrame(columns, copy=False)


def _residuals(rows: pd.DataFrame, min_firms: int) -> pd.DataFrame:
    codes = {name: pd.factorize(rows[name])[0].astype(np.int32) for name in ("firm", "cohort", "industry")}
    codes["age"] = rows["age"].to_numpy(dtype=np.int32)
    log_size = np.log(rows["size"].to_numpy())

    def net(chosen: np.ndarray | slice) -> FloatArray:
        # Without the age effects, those of late cohorts, which are seen only when young, would absorb growth.
        return net_of_effects(log_size[chosen], [codes[name][chosen] for name in ("age", "cohort", "industry")])

    balanced = np.full(len(rows), np.nan)
    well_filled = np.flatnonzero(np.bincount(codes["age"]) >= min_firms)
    if len(well_filled):
        survivor = (rows["last_age"].to_numpy() >= well_filled[-1]) & (codes["age"] <= well_filled[-1])
        balanced[survivor] = net(survivor)
    residuals = {"unbalanced": net(slice(None)) if len(rows) else log_size, "balanced": balanced}
    return pd.DataFrame({**codes, "size": rows["size"].to_numpy(dtype=np.float32), **residuals}, copy=False)


def _profiles(rows: pd.DataFrame, max_age: int, min_firms: int) -> pd.DataFrame:
    """The exit rate at age a is among the firms of age a - 1 in a year whose successor the panel covers."""
    age, size = rows["age"].to_numpy(), rows["size"].to_numpy()
    active = (age >= 0) & (age <= max_age) & ~(size <= 0)

    def by_age(chosen: np.ndarray, weights: FloatArray | None = None) -> np.ndarray:
        return np.bincount(age[chosen].astype(int), None if weights is None else weights[chosen], max_age + 1)

    def ratio(total: FloatArray, firms: FloatArray) -> FloatArray:
        return total / np.where(firms >= min_firms, firms, np.nan)

    sized, at_risk = active & (size > 0), active & rows["followed"].to_numpy()
    exit_rate = ratio(by_age(at_risk & (age == rows["last_age"].to_numpy())), by_age(at_risk))
    ages = np.arange(max_age + 1)
    profiles = pd.DataFrame(
        {
            "first_age": ages,
            "last_age": ages,
            "mean_size": ratio(by_age(sized, size), by_age(sized)),
            "exit_rate": np.r_[np.nan, exit_rate[:-1]],
            "n_firms": by_age(sized),
            "top_two_share": [top_two_share(size[sized & (age == one)]) for one in ages],
        }
    )
    at_risk_before = np.r_[0, by_age(at_risk)[:-1]]
    profiles["n_behind"] = np.where(profiles["exit_rate"].notna(), at_risk_before, profiles["n_firms"]).astype(int)
    return profiles.dropna(subset=["mean_size", "exit_rate"], how="all")
