"""The table and the sentence on characteristics at birth."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from firmdyn.report.answer import in_words
from firmdyn.report.table import Row, Table, no_table
from firmdyn.studies.fixed_at_birth.exhibits.lookup import Result
from firmdyn.studies.fixed_at_birth.method._controls import FEWEST_IN_A_CATEGORY, MOST_CATEGORIES
from firmdyn.studies.fixed_at_birth.method._observed_rows import CONTROL_COUNTS
from firmdyn.studies.fixed_at_birth.method.terms import _ADDED, _OBSERVED_PART

COUNTED = {"control_missing": "Missing", "control_pooled": "In pooled categories", "control_varies": "Changes later"}


def control_sentences(result: Result) -> list[str]:
    if result.observed is None or math.isnan(result.observed.value):
        return []
    when = "at birth" if result.from_birth else "when first seen"
    said = f"The characteristics observed {when} account for {in_words(result.observed, '.0%')} of the variance."
    if math.isnan(added := result.value(f"{_ADDED}{result.first_full_age}")):
        return [said]
    return [f"{said} Knowing them adds {100 * added:.1f} percentage points to what can be foreseen."]


def _rows(result: Result, counts: pd.DataFrame) -> Iterator[Row]:
    own = counts[(counts["group"] == result.group) & (counts["measure"] == result.measure)]
    for name, rows in own.groupby("control", sort=False) if len(own) else ():
        values = rows.set_index("moment")["value"].dropna()
        categories = values.get("control_categories", 0)
        row: Row = {
            "Characteristic": str(name),
            "Taken as": f"{categories:.0f} categories" if categories else "a number",
        }
        row["Part of the variance"] = result.cell(f"{_OBSERVED_PART}{name}")
        yield row | {heading: int(values[kind]) if kind in values else None for kind, heading in COUNTED.items()}
    if len(own):
        yield {"Characteristic": "All together", "Part of the variance": result.observed}


def controls_table(found: Sequence[Result], moments: pd.DataFrame) -> Table:
    title = "What each characteristic at birth accounts for"
    counts, is_grouped = moments[moments["moment"].isin(CONTROL_COUNTS)], len({x.group for x in found}) > 1
    rows: list[Row] = [
        {**({"Group": result.group} if is_grouped else {}), "Size": result.size, result.terms.age: result.age, **row}
        for result in found
        for row in _rows(result, counts)
    ]
    notes = [
        "A part is the covariance of the characteristic's own effect with that of them all, over the variance of log "
        "size. The parts add up, and one can be negative. They describe, and need not be causes. In brackets: 95% "
        "intervals.",
        "The last three columns count firms. A firm keeps the value of its first row, and a missing value has a dummy "
        f"of its own. Categories with under {FEWEST_IN_A_CATEGORY} firms are pooled, and so are all but the "
        f"{MOST_CATEGORIES} largest. What differs among pooled categories counts as not observed.",
    ]
    return Table(title, rows, notes) if rows else no_table(title, "There is no fit with the setting `controls`.")
