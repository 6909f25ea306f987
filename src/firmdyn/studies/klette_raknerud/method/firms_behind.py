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


def with_basis(estimates: pd.DataFrame, sample: pd.DataFrame) -> pd.DataFrame:
    groups = {group: firms_behind(rows) for group, rows in split_groups(sample)}
    behind = [
        groups[group][rests_on(term)] if group in groups else (0, 0.0)
        for group, term in zip(estimates["group"], estimates["term"], strict=True)
    ]
    return estimates.join(pd.DataFrame(behind, columns=["n_behind", "top_two_share"]))
