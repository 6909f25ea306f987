"""From permits to establishments: a bar stays the same bar under a new owner (section 2.1)."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from firmdyn.studies.abbring_campbell.method.texas.names import brand, street


def _places(returns: pd.DataFrame) -> pd.DataFrame:
    """The names and addresses at which each permit reported sales.

    Returns of zero are ignored, because one can carry another business's name and address, and would link two unrelated
    bars. A permit that never sold anything keeps the name and address of its last return.
    """
    sold = returns["receipts"] > 0
    idle = returns[~returns["permit"].isin(returns.loc[sold, "permit"])].sort_values("month", kind="stable")
    places = pd.concat([returns[sold], idle.drop_duplicates("permit", keep="last")], ignore_index=True)
    return places[["permit", "name", "address", "zip"]].drop_duplicates()


def establishments(returns: pd.DataFrame) -> pd.Series:
    """For each permit, its establishment, which is named after its first permit in alphabetical order.

    Permits are linked if their places share an address and zip code, or, since addresses get retyped, a trade name,
    house number and zip code.
    """
    places = _places(returns)
    address, name = street(places["address"]), brand(places["name"])
    house = address.str.replace(" .*", "", regex=True)
    keys = pd.concat(
        [
            (places["zip"] + "|" + address).where(address != ""),
            (places["zip"] + "|" + house + "|" + name).where((address != "") & (name != "")),
        ]
    )
    permit, permits = pd.factorize(places["permit"], sort=True)
    key, distinct = pd.factorize(keys)
    size, known = len(permits) + len(distinct), key >= 0
    links = coo_array((np.ones(known.sum()), (np.tile(permit, 2)[known], len(permits) + key[known])), (size, size))
    component = connected_components(links, directed=False)[1][: len(permits)]
    return pd.Series(permits, permits).groupby(component).transform("first")


def _unfiled(settled: pd.DataFrame) -> pd.DataFrame:
    """The months that lack a return between two returns of one permit. A return is due even with no sales."""
    gap = (settled.groupby("permit")["month"].shift(-1) - settled["month"] - 1).fillna(0).astype("int64")
    missing = settled.loc[settled.index.repeat(gap)]
    return missing.assign(month=missing["month"] + missing.groupby(level=0).cumcount() + 1, receipts=np.nan)


def establishment_months(settled: pd.DataFrame, firm_of: pd.Series, window: range) -> pd.DataFrame:
    """One row for each establishment and month, sorted so, with its permits' receipts summed and prorated.

    The name, owner and county are those of the permit that sold most. `dated` says that its licence dates are known.
    The receipts are unknown if one permit's are and the others sold nothing.
    """
    unfiled = _unfiled(settled)
    rows = pd.concat([settled, unfiled[unfiled["month"].isin(window)]], ignore_index=True)
    months = (rows["month"].to_numpy() - 12 * 1970).astype("datetime64[M]")
    start, stop = (pd.Series((months + step).astype("datetime64[us]")) for step in (0, 1))
    days, selling = (stop - start).dt.days, rows["receipts"] > 0
    rows = rows.assign(
        firm=rows["permit"].map(firm_of),
        unknown=rows["receipts"].isna(),
        days=days,
        from_day=(rows["begin"] - start).dt.days.where(rows["begin"].between(start, stop, "left"), 0).where(selling),
        to_day=((rows["end"] - start).dt.days + 1).where(rows["end"].between(start, stop, "left"), days).where(selling),
    )
    rows = rows.sort_values(["firm", "month", "receipts"], ascending=[True, True, False], ignore_index=True)
    grouped = rows.groupby(["firm", "month"], sort=False)
    totals = grouped.agg({"receipts": "sum", "unknown": "any", "from_day": "min", "to_day": "max"})
    main = rows[grouped.cumcount() == 0].set_index(["firm", "month"])
    open_share = ((totals["to_day"] - totals["from_day"]) / main["days"]).where(lambda share: share > 0, 1.0)
    receipts = (totals["receipts"] / open_share).mask(totals["unknown"] & (totals["receipts"] == 0))
    kept = main[["name", "owner", "county", "begin"]]
    return kept.assign(receipts=receipts, prorated=open_share < 1, dated=main["begin"].notna()).reset_index()
