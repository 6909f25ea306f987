"""A file that is sorted already takes shorter ways through the reader, which must give the same panel."""

import numpy as np
import pandas as pd
import pytest

from firmdyn.reading.formats import typed
from firmdyn.reading.read import read_panel


def rows(seed):
    """Some identifiers have spaces around them, and some rows are empty."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame([(f"{firm:03}", year) for firm in range(40) for year in range(2000, 2006)])
    frame = frame.set_axis(["firm", "year"], axis=1).assign(employment=rng.lognormal(2, 1, len(frame)))
    frame = frame[rng.random(len(frame)) < 0.8].reset_index(drop=True)
    given = frame.assign(firm=frame["firm"].mask((frame["year"] > 2002) & (frame["firm"] < "020"), frame["firm"] + " "))
    empty = pd.DataFrame(index=rng.integers(len(frame), size=5) + 0.5)
    return frame, pd.concat([given, empty]).sort_index().reset_index(drop=True)


@pytest.mark.parametrize("rows_at_once", [1, 7, 1000])
@pytest.mark.parametrize("order", ["firm", "year", "none"])
@pytest.mark.parametrize("seed", range(3))
def test_the_panel_does_not_depend_on_the_order_of_the_rows(monkeypatch, seed, order, rows_at_once):
    monkeypatch.setattr(typed, "BATCH_ROWS", rows_at_once)
    expected, given = rows(seed)
    if order != "firm":
        given = given.sort_values("year") if order == "year" else given.sample(frac=1, random_state=seed)
    pd.testing.assert_frame_equal(read_panel(given).frame[list(expected)], expected, check_dtype=False)
