"""The search for implicit samples, and the rules, on sets that are written out."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from firmdyn.core.options.disclosure import Disclosure
from firmdyn.disclosure import implicit
from firmdyn.disclosure.admission import Admission
from firmdyn.disclosure.declaration import LEVELS, LOGS, Sample
from firmdyn.disclosure.dominance import Dominance
from firmdyn.disclosure.evidence import P_PERCENT, Evidence, failed_rule
from firmdyn.disclosure.panel_index import PanelIndex
from firmdyn.disclosure.rounding import rounded_count, significant
from firmdyn.disclosure.suppression import DOMINATED, FEW, without_counts

RULES = Disclosure()


def panel_index_of(sizes):
    """One row a firm, and one column a year."""
    sizes = np.reshape(sizes, (len(sizes), -1)).astype(float)
    firm, year = np.indices(sizes.shape).reshape(2, -1)
    return PanelIndex.yearly(pd.DataFrame({"firm": firm, "year": year, "sales": sizes.ravel()}))


def refusals(*sets, sizes=None, kinds=None):
    panel_index = panel_index_of(np.ones(400) if sizes is None else sizes)
    samples = [
        Sample(f"set {number}", panel_index.rows(np.array(rows)), ["sales"], kind)
        for number, (rows, kind) in enumerate(zip(sets, kinds or [LEVELS] * len(sets), strict=True))
    ]
    admission = Admission.of(samples, RULES)
    return [admission.refusal(sample) for sample in samples]


@pytest.mark.parametrize(
    ("sets", "firms"),
    [
        ([range(100), range(99)], 1),
        ([range(100), range(91)], 9),
        ([range(100), range(1, 101)], 2),
        ([range(100), range(50), range(50, 80), range(80, 97)], 3),
        ([range(50), range(50, 80), range(80, 97), range(100)], 3),
        ([range(60), range(40, 100), range(40, 60), range(101)], 1),
    ],
)
def test_the_last_set_that_leaves_a_few_firms_is_refused_with_their_number(sets, firms):
    *before, last = refusals(*sets)
    assert not any(before)
    assert f"those of {firms} of the firms ({FEW})" in last
    assert "[set 0]" in last


@pytest.mark.parametrize(
    "sets",
    [
        [range(100), range(90)],
        [range(100), range(100)],
        [range(30), range(15)],
        [range(100), range(50), range(50, 100)],
        [range(100), range(97, 200)],
        [range(100), range(50), range(50, 90)],
    ],
)
def test_sets_that_give_nothing_small_away_all_leave(sets):
    assert not any(refusals(*sets))


def test_sums_of_logs_are_not_subtracted_from_sums_of_levels():
    assert not any(refusals(range(100), range(99), kinds=[LEVELS, LOGS]))


def test_a_remainder_of_many_firms_is_refused_if_one_dominates_it():
    sizes = np.r_[np.ones(399), 1000.0]
    found = refusals(range(400), range(300), range(300, 340), sizes=sizes * np.r_[np.full(300, 50), np.ones(100)])
    assert [bool(refusal) for refusal in found] == [False, True, False]
    found = refusals(range(400), range(200), range(200, 240), sizes=sizes * np.r_[np.full(240, 50), np.ones(160)])
    assert [bool(refusal) for refusal in found] == [False, False, True]
    assert f"160 of the firms ({DOMINATED})" in found[2]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_no_sum_or_difference_of_the_released_sets_is_one_firm(seed):
    """Against trying every combination."""
    rng = np.random.default_rng(seed)
    piece = np.repeat(np.arange(6), [1, 15, 20, 30, 40, 60])
    chosen = np.array([own[piece] for own in rng.random((6, 6)) < 0.5 if own[1:].any()], dtype=int)
    released = chosen[[not refusal for refusal in refusals(*map(np.flatnonzero, chosen))]]
    supports = np.count_nonzero(np.array(list(product([-1, 0, 1], repeat=len(released)))) @ released, axis=1)
    assert not (supports == 1).any()
    assert len(released) >= len(chosen) / 3


def test_a_giant_is_found_in_its_year_and_in_its_squares():
    sizes = np.ones((50, 10))
    sizes[0, 3] = 1000  # 95% of its year, and 67% of all
    rows, evidence = panel_index_of(sizes).rows(np.arange(500)), Evidence(RULES)
    assert evidence.failed_rule(Sample("", rows, ["sales"])) == ""
    assert evidence.failed_rule(Sample("", rows, ["sales"], by_year=True)) == DOMINATED
    assert evidence.failed_rule(Sample("", rows, ["sales"], power=2)) == DOMINATED


def test_the_p_percent_and_the_n_k_rule_are_apart():
    sizes = np.r_[80.0, 5, np.ones(15)]
    rules = [Disclosure(), Disclosure(p_percent=19), Disclosure(largest=3), Disclosure(largest=1, top_two_share=0.8)]
    found = [failed_rule(len(sizes), Dominance.of(sizes, one.largest), one) for one in rules]
    assert found == ["", P_PERCENT, "the largest firms dominate", ""]


def test_counts_are_rounded_as_the_census_bureau_does_and_never_below_the_threshold():
    census = Disclosure(rules="census")
    counts = [0, 15, 94, 124, 975, 1_049, 10_250, 123_499, 1_234_567]
    assert [rounded_count(count, census) for count in counts] == [
        0,
        20,
        90,
        100,
        1_000,
        1_000,
        10_500,
        123_000,
        1_235_000,
    ]
    assert [rounded_count(count, Disclosure(min_firms=12)) for count in (13, 24, 25)] == [20, 20, 30]
    assert [significant(value, 3) for value in (0.123456, 2014.0, 123456.0)] == [0.123, 2014.0, 123000.0]


def test_a_status_loses_its_counts_whatever_its_words():
    said = "odd sample: 3 of 1,204 firms move rank1 by 0.25 or 40%; failed: KeyError on row acme"
    assert without_counts(said) == "odd sample: [n] of [n] firms move rank1 by 0.25 or 40%; failed: see the logs"


def test_the_verdicts_are_those_of_acro():
    acro = pytest.importorskip("acro", reason="acro needs pandas 2, so it is not among our packages")
    rng, rules = np.random.default_rng(1), Disclosure(rules="acro")
    cells = [np.ceil(rng.lognormal(2, rng.uniform(0.5, 3.5), rng.integers(3, 40))) for _ in range(600)]
    cells += [np.r_[45.0, 45, np.ones(10)], np.r_[100.0, 1, np.ones(10)], np.ones(10), np.ones(9)]
    rows = pd.concat(pd.DataFrame({"cell": number, "column": "a", "size": own}) for number, own in enumerate(cells))
    rows, session = rows.reset_index(drop=True), acro.ACRO(suppress=False)
    session.crosstab(rows["cell"], rows["column"], values=rows["size"], aggfunc="sum")
    failed = session.results.get_index(0).sdc["cells"]
    theirs = {rule: {row for row, _ in failed[rule]} for rule in ("MinimumThresholdCheck", "NKCheck", "PPercentCheck")}
    found = [Dominance.of(own, rules.largest) for own in cells]
    ours = {number for number, own in enumerate(cells) if failed_rule(len(own), found[number], rules)}
    assert ours == set.union(*theirs.values())
    assert {number for number, one in enumerate(found) if one.rest_over_largest < 0.1} == theirs["PPercentCheck"]
    assert 100 < len(ours) < 500
    print(f"{len(cells)} cells, {len(ours)} fail:", {rule: len(own) for rule, own in theirs.items()})


@pytest.mark.parametrize("share", [0.02, 0.5])
def test_the_overlaps_count_the_rows_that_two_sets_share(share):
    """Thin sets and thick ones take different ways, and the thick ones go through several parts."""
    rng = np.random.default_rng(0)
    has, rows = rng.random((12, 9000)) < share, rng.integers(1, 1000, 9000)
    expected = [[rows[first & second].sum() for second in has] for first in has]
    assert implicit._overlaps(sparse.csr_array(has), rows.astype(float)).toarray().tolist() == expected
