"""Passes over blocks of firms give what a pass over the whole panel gives."""

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import firmdyn
from firmdyn.core.storage import Origin, _read_parts, _write_parts, write_parquet
from firmdyn.panel._blocks import Blocks
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.life import is_active
from firmdyn.panel.stored import read_firms
from firmdyn.reading.data_check import check_panel
from firmdyn.studies.demography import sample as demography
from firmdyn.studies.demography.groups import fit_groups
from firmdyn.studies.demography.method import _lives, _quantiles
from firmdyn.studies.fixed_at_birth import groups
from firmdyn.studies.fixed_at_birth.method._firms import Firms
from firmdyn.studies.fixed_at_birth.method._following import Following, outline_for
from firmdyn.studies.fixed_at_birth.method._stored_firms import stored_firms
from firmdyn.studies.fixed_at_birth.sample import _moments_of, build_sample

ORIGIN, BORN = Origin("simulation", "a test"), Entry("confirmed")


def stored(panel, folder, rows_in_a_group):
    path = folder / f"{rows_in_a_group}.parquet"
    write_parquet(panel, path, ORIGIN)
    pq.write_table(pq.read_table(path), path, row_group_size=rows_in_a_group)
    return path


def register(**options):
    """Its firms are sorted by their first year, so that no block of them resembles the whole."""
    panel = firmdyn.simulate(births=2500, years=12, industries=4, whole_workers=True, seed=3, **options)
    first = panel.groupby("firm")["year"].transform("min").astype("str")
    return panel.assign(firm=first + panel["firm"]).sort_values(["firm", "year"], ignore_index=True)


def with_a_thin_year_and_a_missing_one():
    panel = register()
    is_lost = (panel["year"] == 2004) & (np.arange(len(panel)) % 40 > 0)
    return panel.assign(employment=panel["employment"].mask(is_lost))[panel["year"] != 2008]


def with_zeros_and_a_dead_block():
    panel = register(birth_years=True)
    rows = np.arange(len(panel))
    is_dead = panel["firm"].isin(panel["firm"][2400:5100])
    sizes = {
        "employment": panel["employment"].mask(is_dead | (rows % 23 == 0), 0),
        "sales": panel["sales"].mask(is_dead),
    }
    return panel.assign(**sizes)


def with_births_that_are_censored_and_early():
    panel = register(birth_years=True)
    return panel.assign(birth_year=(panel["birth_year"] - 1).clip(lower=panel["year"].min()))


def with_weights_and_a_number_for_groups():
    panel = register(characteristics=True, sampled_share=0.5)
    is_left_out, late = panel["firm"].isin(panel["firm"][2400:5100]), panel["firm"] > "2008"
    return panel.assign(weight=panel["weight"].mask(is_left_out, 0), kind=np.where(late, 1.5, 1.0))


CASES = {
    "part years": (lambda: register(part_years=True), {"by": "industry"}, {"cohort_bands": 2}),
    "thin year": (with_a_thin_year_and_a_missing_one, {}, {"measures": ["employment", "sales/employment"]}),
    "zeros": (with_zeros_and_a_dead_block, {}, {}),
    "censored": (with_births_that_are_censored_and_early, {}, {}),
    "weights": (
        with_weights_and_a_number_for_groups,
        {"weights": "weight", "by": "kind"},
        {"controls": ["legal_form"]},
    ),
}


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    make, shared, own = CASES[request.param]
    return stored(make(), tmp_path_factory.mktemp("blocks"), 2503), shared, own


@pytest.mark.parametrize("rows_in_a_group", [1, 3, 7, 300, 10_000])
def test_every_firm_is_whole_in_exactly_one_block(tmp_path, rows_in_a_group):
    lengths = [1, 1, 9, 2, 600 if rows_in_a_group > 7 else 20, 3, 3, 1, 7]
    firms = np.repeat([f"f{number}" for number in range(len(lengths))], lengths)
    panel = pd.DataFrame(
        {"firm": firms, "year": np.arange(len(firms)), "employment": 0.0, "sales": 1.0 * (firms > "f3")}
    )
    blocks = [block.given for block in Blocks.stored(stored(panel, tmp_path, rows_in_a_group), ["sales"])]
    assert [firm for block in blocks for firm in block["firm"].unique()] == list(dict.fromkeys(firms))
    assert np.concatenate([block["year"] for block in blocks]).tolist() == panel["year"].tolist()
    assert np.concatenate([is_active(block) for block in blocks]).tolist() == (firms > "f3").tolist()


def test_the_headline_is_the_same_to_the_last_digit_in_any_number_of_jobs(case, tmp_path):
    path, shared, own = case
    settings, blocks = shared | own, Blocks.stored(path)
    whole = build_sample(read_firms(path), BORN, **settings)
    assert (whole[0]["moment"] == "covariance").any()
    outline = outline_for(blocks, settings.get("measures"))
    write_parquet(outline.table, tmp_path / "outline", ORIGIN)
    following = Following(**{name: value for name, value in settings.items() if name != "cohort_bands"})
    files = [tmp_path / str(part) for part in range(len(blocks.numbers) + 2)]  # Two jobs have no block.
    for part, file in enumerate(files, start=1):
        _write_parts(following.tables(blocks.part(part, len(files)), outline), file, ORIGIN)
    for firms in (Firms.of(blocks, **settings), stored_firms(path, (), [tmp_path / "outline"], files, **settings)):
        for found, expected in zip(_moments_of(firms, BORN), whole, strict=True):
            pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_the_demography_is_the_same_in_any_number_of_jobs(case, tmp_path):
    path, settings, _ = case
    blocks, files = Blocks.stored(path), [tmp_path / str(part) for part in range(3)]
    for part, file in enumerate(files, start=1):
        _write_parts(demography._block_sums(blocks.part(part, 3), _lives.outline_for(blocks), **settings), file, ORIGIN)
    in_jobs, in_one = demography._sum_of_blocks(_read_parts(files)), demography.build_sample(blocks, **settings)
    pd.testing.assert_frame_equal(in_jobs[0], in_one[0], check_exact=True)
    sums, ledger = demography.build_sample(read_firms(path), **settings)
    pd.testing.assert_frame_equal(fit_groups(in_jobs[0], BORN), fit_groups(sums, BORN), rtol=1e-9)
    pd.testing.assert_frame_equal(in_jobs[1], ledger)


def test_the_quantiles_of_a_large_panel_have_three_digits(monkeypatch):
    panel = register()
    monkeypatch.setattr(demography, "MOST_EXACT_ROWS", len(panel) - 1)
    found = fit_groups(demography.build_sample(panel, measure="sales")[0], BORN).query("model == 'summary'")
    sizes = [float(f"{size:.3g}") for size in panel["sales"]]
    for term, level in _quantiles.LEVELS.items():
        assert found.set_index("term")["estimate"][term] == pytest.approx(np.quantile(sizes, level), rel=1e-12)
    assert _quantiles.rounded(np.array([0, 1, 999, 1234, 0.012345])).tolist() == [0, 1, 999, 1230, 0.0123]


def test_the_checks_need_no_names_of_firms(case):
    named, numbered = read_firms(case[0]), read_firms(case[0], _is_named=False)
    assert judge_entry(numbered) == judge_entry(named)
    assert check_panel(numbered).problems == check_panel(named).problems


def test_a_file_that_is_not_sorted_keeps_its_firms(tmp_path):
    panel = pd.DataFrame({"firm": ["b", "b", "a", "b", None], "year": range(5), "sales": [1, np.nan, 3, 4, 5]})
    for rows in (panel, panel[:4]):
        found = read_firms(stored(rows, tmp_path, 2))
        assert found["firm"].cat.categories.tolist() == ["a", "b"]
        pd.testing.assert_frame_equal(found.astype({"firm": "str"}), rows)


def test_the_fits_are_the_same_in_any_number_of_jobs():
    panel = register(part_years=True)
    panel["industry"] = (
        panel["industry"].mask(panel["firm"] == panel["firm"].iloc[-1], "one firm").replace({"3": "1", "4": "2"})
    )
    moments = build_sample(panel, BORN, by="industry", measures=["employment"], max_age=5)[0]
    settings = {"seed": 1, "starts": 4, "age": 5, "max_age": 5}
    jobs = [groups._some_fits(moments, part, 7, checks=False, **settings) for part in range(1, 8)]
    joined = groups._joined_fits(moments, {name: [job[name] for job in jobs] for name in jobs[0]}, None, **settings)
    assert joined["estimates"].set_index("term")["estimate"]["equal_shares.p_value"] > 0
    for name, expected in groups.fit_tables(moments, checks=False, **settings).items():
        pd.testing.assert_frame_equal(joined[name], expected, check_exact=True)
