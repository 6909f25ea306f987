"""The result of trimming, as a table that a later step can read."""

from collections.abc import Mapping

import pandas as pd

from firmdyn.panel.trim import Rule, require_firms, rows_kept


def kept_years(rows: pd.DataFrame, rules: Mapping[str, Rule], study: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The firm-years that the rules leave, and the ledger of what each rule dropped. Leaving no firm is an error.

    The first table has the columns group, firm, year and `row`, which is the position in `rows`. It does not copy the
    sizes, so that a later step can take them, and their lags, from the whole panel.
    """
    kept, ledger = rows_kept(rows, rules)
    require_firms(ledger, study)
    keys = {name: rows[name].array.take(kept) for name in ("group", "firm", "year")}
    return pd.DataFrame({**keys, "row": kept}, copy=False), ledger
