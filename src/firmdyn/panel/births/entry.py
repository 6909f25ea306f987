"""Whether a firm's first appearance is its birth.

Newborn firms differ from established ones: they are smaller or more alike, exit sooner, and grow faster or more
erratically. Firms that a survey draws, or that cross a size threshold, enter a file at any age.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from firmdyn.core.arrays import BoolArray
from firmdyn.core.columns import _ENTRY_BY_CHANGE, _EXIT_BY_CHANGE
from firmdyn.core.wording import significant
from firmdyn.panel._checks.noticing import has_lower_cap, notice
from firmdyn.panel._weights import representative_rows
from firmdyn.panel.births.dating import CONFIRMED, life_histories
from firmdyn.panel.births.size_threshold import floor_under
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.firms import firm_codes, over_firms
from firmdyn.panel.life import ACTIVITIES, _by_change, is_active

FEWEST = 30
ESTABLISHED = 3
"""The number of years in the file after which a firm counts as established."""
THRESHOLD_SIZES = ("employment", "sales")
"""The measures of size by which surveys and tax files usually select their firms."""
MOST_ROWS = 2_000_000
"""A panel with more rows than this is judged on every second firm, or every third, and so on."""


class Gap(NamedTuple):
    """By how much entrants differ from established firms, in the direction in which newborn firms would."""

    size: float
    error: float

    def shows_youth(self) -> bool:
        """Whether the gap is significant, at a level that allows for testing five gaps, and large enough to matter."""
        return self.size > max(2.5 * self.error, 0.08)

    def is_under(self, limit: float) -> bool:
        return self.size + 2 * self.error < limit


UNKNOWN = Gap(0.0, math.inf)


def with_entry(panel: pd.DataFrame, entry: Literal["birth", "unknown"]) -> pd.DataFrame:
    """Apply `--entry`, which says whether first appearances are births. Births that the file itself dates are kept."""
    lives = life_histories(panel)
    if entry == "birth":
        is_stated = "birth_year" in panel or "age" in panel
        if is_stated and _is_by_entry(lives, panel) and _first_firms_look_older(panel, lives):
            panel = panel.assign(birth_year=lives["birth_year"].to_numpy()[firm_codes(panel)])
        return panel.assign(**{CONFIRMED: True})
    if lives["birth_year"].notna().any() and not _is_by_entry(lives, panel):
        return panel
    return panel.drop(columns=["age", CONFIRMED], errors="ignore").assign(birth_year=np.nan)


def _first_firms_look_older(panel: pd.DataFrame, lives: pd.DataFrame) -> bool:
    """Whether the next years' entrants look young beside the firms of the panel's first year, in their first years.

    If they do, the first year holds a stock of older firms whose birth year is only the date of their first row.
    Otherwise it holds a cohort like the others, however large.
    """
    names = [name for name in ACTIVITIES if name in panel]
    if not names:
        return True
    start, measure = lives["first_year"].min(), max(names, key=lambda name: (panel[name] > 0).sum())
    rows = _rows(panel, measure, ~lives["entered_by_change"].to_numpy())
    first = rows[rows["is_entrant"] & (rows["year"] <= start + ESTABLISHED)]
    is_oldest = first["year"] == start
    gaps = _gaps(first.assign(period=0, is_established=is_oldest), first[~is_oldest].assign(period=0))
    return gaps["smaller"] == UNKNOWN or any(gap.shows_youth() for gap in gaps.values())


def _is_by_entry(lives: pd.DataFrame, panel: pd.DataFrame) -> bool:
    """Whether the birth years merely repeat the year of each firm's first row.

    In a yearly panel the birth may be one year earlier, because an incomplete first year may have been left out.
    """
    waited = (lives["first_year"] - lives["birth_year"]).dropna()
    return bool(len(waited)) and waited.max() <= ("month" not in panel)


def _lives_by_period(panel: pd.DataFrame) -> pd.DataFrame:
    """The lives in a panel that states no births. Where it has months, a first appearance is judged by its month."""
    if "month" not in panel:
        return life_histories(panel)
    by_month = life_histories(panel.assign(year=12 * panel["year"] + panel["month"] - 1))
    return by_month.assign(**{name: by_month[name] // 12 for name in ("first_year", "last_year", "birth_year")})


def judge_entry(panel: pd.DataFrame, lives: pd.DataFrame | None = None) -> Entry:
    """Judge whether first appearances are births. Pass the panel's `life_histories` as `lives` if you have them."""
    if "month" in panel and not {"birth_year", "age"} & set(panel):
        lives = _lives_by_period(panel)
    lives = life_histories(panel) if lives is None else lives
    if not _is_by_entry(lives, panel):
        births = int((lives["birth_year"] == lives["first_year"]).sum())
        return Entry("stated" if lives["birth_year"].notna().any() else "none", births, findings=notice(panel))
    is_born = lives["birth_year"].notna().to_numpy() & ~_by_change(panel, _ENTRY_BY_CHANGE, firm_codes(panel))
    if CONFIRMED in panel:
        return Entry("confirmed", int(is_born.sum()), findings=notice(panel))
    findings = notice(panel, entry_is_open=True)
    if evidence := _evidence(panel, is_born, has_caps=has_lower_cap(findings)):
        findings = tuple(one for one in findings if one.name != "grown_entrants")  # the evidence says more
    return Entry("first appearance", int(is_born.sum()), evidence, findings)


def entry_table(panel: pd.DataFrame) -> pd.DataFrame:
    """The verdict as the workflow stores it."""
    return judge_entry(panel).as_frame()


def _evidence(panel: pd.DataFrame, is_born: BoolArray, *, has_caps: bool) -> tuple[str, ...]:
    names = [name for name in ACTIVITIES if name in panel][:2]
    if not names:
        return ()
    measure = max(names, key=lambda name: (panel[name] > 0).sum() * (2 if name == "employment" else 1))
    rows = _rows(panel, measure, is_born)
    entrants = rows[rows["is_entrant"]]
    if len(entrants) < FEWEST:
        return ()
    # A survey begins with a stock of firms. A file that begins with one cohort like the later ones follows births.
    follows_births = (is_born | _by_change(panel, _ENTRY_BY_CHANGE, firm_codes(panel))).all()
    likeness = "" if follows_births else _likeness(rows, entrants, measure)
    found = ("" if has_caps else _floor(rows), likeness, _refreshment(rows, entrants))
    return tuple(filter(None, found))


def _rows(panel: pd.DataFrame, measure: str, is_born: BoolArray) -> pd.DataFrame:
    """Return the rows with a positive size, with log size, growth, and flags for exits and kinds of firm.

    A firm is established after `ESTABLISHED` years, or if it was in the first period without being born then.
    """
    in_a_year, codes, active = 12 if "month" in panel else 1, firm_codes(panel), is_active(panel)
    kept = active & representative_rows(panel) & (codes % math.ceil(len(panel) / MOST_ROWS) == 0)
    period = in_a_year * panel["year"].to_numpy()[kept] + (panel["month"].to_numpy()[kept] if in_a_year > 1 else 0)
    names = [name for name in (measure, *THRESHOLD_SIZES) if name in panel]
    sizes = {name: panel[name].to_numpy(dtype=np.float64, na_value=np.nan)[kept] for name in names}
    rows = pd.DataFrame({"firm": codes[kept], "period": period, **sizes}).sort_values(["firm", "period"])
    firm, period = rows["firm"].to_numpy(), rows["period"].to_numpy()
    first, last = (over_firms(extreme, period, firm)[firm] for extreme in (np.fmin, np.fmax))
    logs = np.log(rows[measure].where(rows[measure] > 0))
    goes_on = (rows["firm"].diff(-1) == 0) & (rows["period"].diff(-1) == -1)
    is_censored = _by_change(panel, _EXIT_BY_CHANGE, codes)[firm] & (period == last)
    rows = rows.assign(
        year=panel["year"].to_numpy()[kept][rows.index],
        log=logs,
        growth=-logs.diff(-1).where(goes_on),
        exits=np.where(np.isin(period + 1, pd.unique(period)) & ~is_censored, in_a_year * (period == last), np.nan),
        is_entrant=is_born[firm] & (period == first),
        is_established=(period - first >= ESTABLISHED * in_a_year) | (~is_born[firm] & (first == period.min())),
    )
    return rows[np.isfinite(logs)]


def _gaps(rows: pd.DataFrame, entrants: pd.DataFrame) -> dict[str, Gap]:
    """Compare entrants with the established firms of the same periods. Each gap is on a log scale."""
    old = rows[rows["is_established"] & rows["period"].isin(entrants["period"])]
    new = entrants[entrants["period"].isin(old["period"])]
    gaps = dict.fromkeys(("smaller", "more alike", "faster", "more erratic", "exit sooner"), UNKNOWN)
    if min(new["firm"].nunique(), old["firm"].nunique()) < FEWEST:
        return gaps
    means = old.groupby("period")[["log", "growth"]].mean()
    for column, level, spread, sign in (("log", "smaller", "more alike", -1), ("growth", "faster", "more erratic", 1)):
        ours, theirs = ((part[column] - part["period"].map(means[column])).dropna() for part in (new, old))
        # A firm's size changes little from year to year, so its rows are not separate observations.
        others = old["firm"].nunique() if column == "log" else len(theirs)
        if min(len(ours), len(theirs)) >= FEWEST and min(ours.std(), theirs.std()) > 1e-9:
            error = math.sqrt(ours.var() / len(ours) + theirs.var() / others)
            gaps[level] = Gap(sign * ours.mean(), error)
            gaps[spread] = Gap(sign * math.log(ours.var() / theirs.var()), math.sqrt(2 / len(ours) + 2 / others))
    expected = new["period"].map((old["exits"] > 0).groupby(old["period"]).mean()).sum() + 0.5
    ours, theirs = ((part["exits"] > 0).sum() + 0.5 for part in (new, old))
    gaps["exit sooner"] = Gap(math.log(ours / expected), math.sqrt(1 / expected + 1 / theirs))
    return gaps


def _likeness(rows: pd.DataFrame, entrants: pd.DataFrame, measure: str) -> str:
    """Return the evidence that entrants look like established firms, or "".

    A lack of signs of youth is evidence only if the sample is large enough to show them, or if entrants hardly ever
    exit.
    """
    gaps = _gaps(rows, entrants)
    if gaps["smaller"] == UNKNOWN or any(gap.shows_youth() for gap in gaps.values()):
        return ""
    exits = entrants["exits"].dropna()
    never_exit = len(exits) >= 2 * FEWEST and exits.mean() < 0.005
    if not never_exit and not (gaps["smaller"].is_under(0.3) and gaps["more alike"].is_under(0.3)):
        return ""
    rates = f"{exits.mean():.0%} exit in a year, against {rows.loc[rows['is_established'], 'exits'].mean():.0%}"
    return (
        f"entrants look like established firms (their {measure} is {math.exp(-gaps['smaller'].size):.2f} times as "
        f"large and as dispersed{', and ' + rates if len(exits) else ''})"
    )


def _floor(rows: pd.DataFrame) -> str:
    """Return the evidence of a size threshold, from the first measure of size that shows one, or ""."""
    for name in (name for name in ACTIVITIES if name in rows):
        sizes, year, is_entrant = (rows[column].to_numpy() for column in (name, "year", "is_entrant"))
        if (floor := floor_under(sizes, year, is_entrant, in_workers=name == "employment")).found:
            at = f" of {significant(floor.workers, 3)}" if name == "employment" else ""
            return f"entrants crowd just above a floor{at} under {name}, as firms do that cross a threshold"
    return ""


def _refreshment(rows: pd.DataFrame, entrants: pd.DataFrame) -> str:
    """Return the evidence of a refreshed sample, or "".

    In such a sample many entrants arrive in a few waves, and show no sign of youth.
    """
    periods = np.sort(pd.unique(rows["period"]))[1:]
    counts = entrants["period"].value_counts().reindex(periods, fill_value=0)
    waves = counts.index[(counts > 4 * counts.quantile(0.4) + FEWEST)]
    if len(periods) < 3 or counts[waves].sum() < len(entrants) / 4:
        return ""
    drawn = entrants[entrants["period"].isin(waves)]
    gaps = _gaps(rows, drawn)
    if not gaps["smaller"].is_under(0.5) or any(gap.shows_youth() for gap in gaps.values()):
        return ""
    years = ", ".join(map(str, sorted(drawn["year"].unique())))
    return f"{len(drawn) / len(entrants):.0%} of the entrants come at once, in {years}, as when a sample is refreshed"
