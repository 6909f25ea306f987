"""The firms behind each estimate, for disclosure control."""

import numpy as np
import pandas as pd

from firmdyn.disclosure.dominance import top_two_share
from firmdyn.panel.firms import firm_codes
from firmdyn.panel.groups import split_groups
from firmdyn.studies.klette_raknerud.method.results import rests_on
from firmdyn.studies.klette_raknerud.sample import measures_in


def firms_behind(rows: pd.DataFrame) -> dict[str, tuple[int, float]]:
    """For each kind of firm in a group: their number, and the highest share of two of them in any measure."""
    codes = firm_codes(rows)
    totals = [np.bincount(codes, np.exp(rows[measure])) for measure in measures_in(rows)]
    born, survivor = (np.bincount(codes, rows[flag]) > 0 for flag in ("born", "survivor"))
    kinds = {"all": born | ~born, "born": born, "survivors": born & survivor, "incumbents": ~born}
    return {
        kind: (int(chosen.sum()), max(top_two_share(total[chosen]) for total in totals))
        for kind, chosen in kinds.items()
    }


def count_firms(sample: pd.DataFrame) -> pd.DataFrame:
    """`firms_behind` for every group, as a table."""
    groups = ((group, firms_behind(rows)) for group, rows in split_groups(sample))
    rows = [(group, kind, *counted) for group, kinds in groups for kind, counted in kinds.items()]
    return pd.DataFrame(rows, columns=["group", "kind", "n_behind", "top_two_share"])


def with_firm_counts(estimates: pd.DataFrame, firm_counts: pd.DataFrame) -> pd.DataFrame:
    """The estimates, each with the number of firms that it rests on and the share of the two largest."""
    known = {(row.group, row.kind): (row.n_behind, row.top_two_share) for row in firm_counts.itertuples()}
    keys = zip(estimates["group"], map(rests_on, estimates["term"]), strict=True)
    behind = [known.get(key, (0, 0.0)) for key in keys]
    return estimates.join(pd.DataFrame(behind, columns=["n_behind", "top_two_share"]))
