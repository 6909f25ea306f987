"""The cohort of the first year as two tables, so that it can be stored between steps."""

import numpy as np
import pandas as pd

from firmdyn.studies.lentz_mortensen.sample import Cohort, Sample, _LastingQuality

_SIZES = ("value_added", "wage_bill", "employment")
_DATES = ("first", "second", "last_but_one", "last")


def cohort_tables(sample: Sample) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One table with a row for each group and firm, and one with the facts of each group.

    The first has each size at the four dates that the moments use, as in `wage_bill.second`. A size is zero once the
    firm has left. Firms go by their number in the panel.
    """
    firms, facts = [], []
    for group, cohort in sample.cohorts.items():
        sizes = {f"{size}.{date}": getattr(cohort, size)[row] for size in _SIZES for row, date in enumerate(_DATES)}
        firms.append(pd.DataFrame({"group": group, "firm": sample.firms[group], **sizes}))
        facts.append(
            {
                "group": group,
                "first_year": sample.first_year,
                "years": sample.years,
                "missing_years": np.array(sample.missing_years, dtype=np.int64),
                "newborn": sample.newborn[group],
                "inflation": sample.inflation or 0.0,
                "has_lasting_quality": isinstance(cohort, _LastingQuality),
            }
        )
    return pd.concat(firms, ignore_index=True), pd.DataFrame(facts)


def sample_from_tables(firms: pd.DataFrame, facts: pd.DataFrame, ledger: pd.DataFrame) -> Sample:
    """The reverse of `cohort_tables`."""
    cohorts, numbers, shared = {}, {}, facts.iloc[0]
    kind = _LastingQuality if shared.get("has_lasting_quality") else Cohort
    for group in facts["group"]:
        rows = firms[firms["group"] == group]
        cohorts[group] = kind(*(np.array([rows[f"{size}.{date}"] for date in _DATES]) for size in _SIZES))
        numbers[group] = rows["firm"].to_numpy()
    return Sample(
        cohorts=cohorts,
        first_year=int(shared["first_year"]),
        years=int(shared["years"]),
        ledger=ledger,
        missing_years=shared["missing_years"].tolist(),
        newborn=dict(zip(facts["group"], facts["newborn"], strict=True)),
        inflation=float(shared["inflation"]) or None,
        firms=numbers,
    )
