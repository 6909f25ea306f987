"""Section 2.1: from returns to a monthly panel of bars in which every entry is a birth and every end an exit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from firmdyn.panel.life import ACTIVE
from firmdyn.panel.trim import START, Rule, trim
from firmdyn.studies.abbring_campbell.method.texas.amend import resolve_amendments
from firmdyn.studies.abbring_campbell.method.texas.link import establishment_months, establishments
from firmdyn.studies.abbring_campbell.method.texas.names import brand, has_word
from firmdyn.studies.abbring_campbell.method.texas.options import Steps
from firmdyn.studies.abbring_campbell.method.texas.read import month_name, month_number
from firmdyn.studies.abbring_campbell.method.texas.window import complete_months


@dataclass(frozen=True)
class Bars:
    panel: pd.DataFrame
    """Standard columns. `sales` are relative to the county's geometric mean, and `region` is the county's code."""
    ledger: pd.DataFrame
    notes: list[str]


def _is_chain(rows: pd.DataFrame, first: pd.DataFrame) -> pd.Series:
    """Whether each establishment's first owner ran another establishment in its first month.

    If the owner is unknown, the trade name is used instead.
    """
    open_ = rows[~(rows["receipts"] == 0)]
    labels = {"owner": (open_["owner"], first["owner"]), "name": (brand(open_["name"]), brand(first["name"]))}
    shared = {}
    for kind, (everyone, own) in labels.items():
        counts = everyone.groupby([everyone, open_["month"]]).size()
        shared[kind] = (counts.reindex(pd.MultiIndex.from_arrays([own, first["month"]])).to_numpy() > 1) & (own != "")
    return shared["owner"].where(first["owner"] != "", shared["name"])


def _lives(rows: pd.DataFrame, window: range, options: Steps) -> pd.DataFrame:
    """For each establishment that ever reaches the floor: its first and last such month, and what it is."""
    month, firm = rows["month"], rows["firm"]
    selling, unknown = rows["receipts"] >= options.floor, rows["receipts"].isna()
    first, last = (rows[selling].drop_duplicates("firm", keep=end).set_index("firm") for end in ("first", "last"))
    lives = pd.DataFrame({"first": first["month"], "last": last["month"], "county": first["county"]})
    born, ended = firm.map(lives["first"]), firm.map(lives["last"])

    def any_month(flags: pd.Series) -> pd.Series:
        return flags.groupby(firm).any().reindex(lives.index)

    # Sales in any month can show that a bar was alive, but only a complete month can show that it was shut.
    inside = month.between(born, ended)
    span = (lives["last"].clip(upper=window[-1]) - lives["first"].clip(lower=window[0]) + 1).clip(lower=0)
    seen = (inside & month.isin(window)).groupby(firm).sum().reindex(lives.index)
    on_file_before = any_month((month <= window[0]) | (month_number(rows["begin"]) < window[0]))
    drop = options.part_months == "drop"
    return lives.assign(
        bar=has_word(first["name"], options.bar_words),
        food=has_word(first["name"], options.food_words),
        chain=_is_chain(rows, first),
        returned=(seen < span) | any_month(inside & ~selling & ~unknown & month.isin(window)),
        new=~on_file_before & ~any_month(unknown & (month == born - 1)),
        in_doubt=any_month(unknown & (month > ended) & (month > window[-1] - options.quiet_months))
        & any_month(unknown & (month == ended + 1)),
        unfiled_at_end=any_month(unknown & (month == ended + 1)),
        part_first=drop & ~first["dated"] & (lives["first"] > window[0]),
        part_last=drop & ~last["dated"] & (lives["last"] < window[-1]),
    )


def _panel_months(window: range, rows: pd.DataFrame, options: Steps) -> range:
    """The months that the panel covers: those in which a bar's absence is sure to mean that it was not open.

    Every bar is censored in the same month, so that censoring does not depend on whether a bar survives.
    """
    margin = options.quiet_months - (options.part_months == "keep" or bool(rows["dated"].all()))
    return window[margin : len(window) - margin] or window[len(window) // 2 :][:1]


def _deflated(rows: pd.DataFrame, fewest: int) -> pd.Series:
    """Receipts over their geometric mean in the county and month, among all establishments with a whole month."""
    logs = np.log(rows["receipts"].where(rows["whole"]))
    thinnest = logs.groupby([rows["county"], rows["month"]]).count().unstack(fill_value=0).min(axis=1)
    area = rows["county"].where(rows["county"].map(thinnest) >= fewest, "") if fewest > 1 else rows["county"]
    return np.exp(logs - logs.groupby([area, rows["month"]]).transform("mean"))


def build_bars(returns: pd.DataFrame, options: Steps) -> Bars:
    settled, counts = resolve_amendments(returns, options.placeholder_taxes)
    window, others = complete_months(settled, options)
    rows = establishment_months(settled, establishments(returns), window)
    lives, months = _lives(rows, window, options), _panel_months(window, rows, options)

    rows = rows.drop(columns="county").join(lives, on="firm")
    flags = lives.select_dtypes(bool).columns
    rows[flags] = rows[flags].eq(True)
    month, selling = rows["month"], rows["receipts"] >= options.floor
    part = (rows["part_first"] & (month == rows["first"])) | (
        rows["part_last"] & ~rows["in_doubt"] & (month == rows["last"])
    )
    alive = month.between(rows["first"], rows["last"]) | (rows["in_doubt"] & (month == rows["last"] + 1))
    rows = rows.assign(part=part, alive=alive, whole=selling & ~part)
    rows["sales"] = _deflated(rows[month.isin(months) & alive], options.fewest_in_county)
    rules: dict[str, Rule] = {
        "Months that are not complete": lambda left: ~left["month"].isin(window),
        f"Months before first or after last receipts of ${options.floor:,.0f}": lambda left: ~left["alive"],
        "No bar word in the first trade name": lambda left: ~left["bar"],
        "A food word in the first trade name": lambda left: left["food"],
        "Founded by a chain": lambda left: left["chain"],
        "Shut down and returned": lambda left: left["returned"],
        "First and last months that cannot be prorated": lambda left: left["part"],
        "Months too near the ends to confirm a birth or an exit": lambda left: ~left["month"].isin(months),
    }
    kept, ledger = trim(rows, rules)
    start = kept.groupby("firm")["month"].transform("min")
    born = kept["new"] & (start > months[0])
    panel = pd.DataFrame(
        {
            "firm": kept["firm"],
            "year": kept["month"] // 12,
            "month": kept["month"] % 12 + 1,
            "birth_year": (start // 12).where(born).astype("float64"),
            "region": kept["county"],
            "sales": kept["sales"],
            ACTIVE: True,  # a month without sales is one of an open bar whose return is missing
        }
    )

    def bars(flagged: pd.Series) -> int:
        return int(kept.loc[flagged, "firm"].nunique())

    notes = [
        f"{len(returns):,} returns of {returns['permit'].nunique():,} permits: "
        f"{'; '.join(f'{count:,} {what}' for what, count in counts.items())}.",
        f"The returns are complete from {month_name(window[0])} to {month_name(window[-1])}, and the panel runs from "
        f"{month_name(months[0])} to {month_name(months[-1])}.",
        f"Of its {panel['firm'].nunique():,} bars, {bars(born):,} are seen from birth. Of those, "
        f"{bars(born & kept['sales'].isna()):,} have a month of unknown sales, where their history is censored, and "
        f"{bars(born & kept['unfiled_at_end'] & ~kept['in_doubt'] & (kept['last'] <= months[-1])):,} stopped filing "
        f"before they left the files, and exit after their last return. "
        f"{kept['prorated'].sum():,} months are prorated.",
    ]
    if others:
        notes.append(
            f"{len(others)} complete months from {month_name(others[0])} to {month_name(others[-1])} are cut off by "
            "incomplete ones, and are not used. A file may be missing."
        )
    if len(months) == 1:
        notes.append("There are too few complete months to date a birth or an exit. Add the returns of more months.")
    ledger["rule"] = ledger["rule"].replace(START, "Permits linked into establishments, a row for each month")
    return Bars(panel.reset_index(drop=True), ledger, notes)
