"""The checks of how a panel was put together: what they find, what they leave alone, and where their findings go."""

import functools

import numpy as np
import pandas as pd
import pytest

import firmdyn
from firmdyn.core.plan import PLAN_FILE, Part, read_plan
from firmdyn.disclosure.export import export
from firmdyn.panel._checks.noticing import notice
from firmdyn.panel.births.entry import judge_entry
from firmdyn.panel.births.verdict import Entry
from firmdyn.panel.prices import looks_nominal
from firmdyn.reading.data_check import check_panel
from firmdyn.report.data_check import data_check_tables
from firmdyn.report.render import write_tables
from firmdyn.studies.fixed_at_birth.groups import fit_tables
from firmdyn.studies.fixed_at_birth.method.moment_files import read_moments
from tests.disclosure.planted import ORIGIN, write_run
from tests.panel.distortions import CLEAN, DISTORTIONS, distorted, head_counts

QUICK = {"measures": ["employment"], "checks": False, "starts": 8}


@functools.cache
def register(seed=0, births=2000):
    return firmdyn.simulate(births=births, seed=seed)


def found(panel):
    return {finding.name for finding in notice(panel, entry_is_open=True)}


def share(estimates, measure="employment"):
    return estimates[(estimates["model"] == measure) & (estimates["term"] == "ex_ante_share.10")].iloc[0]


@pytest.mark.parametrize("name", DISTORTIONS)
def test_each_distortion_is_named_and_nothing_else(name):
    assert found(distorted(name, register())) == {DISTORTIONS[name][0]}


@pytest.mark.parametrize(
    "name", ["ever 20 employees", "repeats", "frozen", "straight lines", "caps", "the year's mean"]
)
def test_it_is_named_in_whole_numbers_too(name):
    assert found(head_counts(distorted(name, register()))) == {DISTORTIONS[name][0]}


@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_register_raises_no_alarm(name):
    options, recorded = CLEAN[name]
    assert found(recorded(firmdyn.simulate(births=2000, **options))) == set()


def test_a_cut_withholds_the_share_and_is_named():
    result = firmdyn.estimate(distorted("ever 20 employees", register()), **QUICK)
    row = share(result.tidy())
    assert np.isnan(row["estimate"])
    assert row["status"] == "withheld: the file holds only firms that ever reach 20 in employment"
    assert "ever reach 20" in result.summary()


def test_a_file_of_survivors_does_not_claim_to_allow_for_exit_until_the_user_accepts_it():
    panel = distorted("alive at the end", register())
    result = firmdyn.estimate(panel, **QUICK)
    assert share(result.tidy())["status"].startswith("distorted: no firm exits")
    assert "allowing for exit" not in result.summary()
    assert result.warnings[0].startswith("No firm exits: 0 exits in ")
    accepted = firmdyn.estimate(firmdyn.read(panel, accept=["no_exit"]), **QUICK)
    assert "distorted" not in share(accepted.tidy())["status"]
    assert accepted.warnings == []


def test_caps_are_not_taken_for_a_threshold():
    result = firmdyn.estimate(distorted("caps", register()), **QUICK)
    assert share(result.tidy())["status"].startswith("distorted: values of employment are capped at the top and the")
    assert "missing from the file" not in result.summary()


def test_a_fault_in_sales_leaves_the_share_of_employment_alone():
    estimates = firmdyn.estimate(distorted("a second currency", register()), checks=False, starts=8).tidy()
    assert share(estimates, "sales")["status"].startswith("distorted: values of sales seem to be in two units")
    assert "distorted" not in share(estimates)["status"]


def test_a_papers_share_is_not_ok_either():
    panel = distorted("repeats", register())
    estimates = firmdyn.estimate(panel, "pugsley_sedlacek_sterk", starts=0, draws=0).tidy()
    shares = estimates[estimates["term"].str.startswith("ex_ante_share") & estimates["estimate"].notna()]
    assert len(shares)
    assert shares["status"].str.startswith("distorted: values of employment repeat").all()


def test_reading_frozen_sizes_as_missing_gives_the_register_back():
    mended = firmdyn.read(distorted("frozen", register()), unmeasured=["frozen"])
    assert mended["employment"].dropna().tolist() == register()["employment"].tolist()
    assert found(mended) == set()


@pytest.mark.parametrize("name", ["repeats", "straight lines", "the year's mean"])
def test_only_measured_sizes_are_left_by_the_remedy(name):
    mended = firmdyn.read(distorted(name, register()), unmeasured=[DISTORTIONS[name][0]])
    kept = mended["employment"].notna()
    assert (mended["employment"] == register()["employment"])[kept].mean() > 0.99
    assert kept.mean() > 0.25


def test_the_stored_verdict_keeps_its_findings_and_one_without_them_still_opens():
    entry = judge_entry(distorted("repeats", register()))
    assert entry.findings
    assert Entry.from_frame(entry.as_frame()) == entry
    assert Entry.from_frame(entry.as_frame().drop(columns="findings")).findings == ()


def test_the_export_repeats_the_warnings_without_their_counts_and_its_moments_keep_the_status(tmp_path):
    panel = distorted("repeats", register(births=6000)).query("year != 2018")
    results = write_run(tmp_path, panel, {"fixed_at_birth": QUICK})
    judge_entry(panel).as_frame().to_parquet(results / "firms" / "entry.parquet")
    file = "firms/data_check/tables/findings.csv"
    write_tables(data_check_tables(check_panel(panel), []), [results / file], ORIGIN)
    plan = read_plan(results)
    plan.parts.insert(0, Part(dataset="firms", name="data_check", files=[file]))
    (results / PLAN_FILE).write_text(plan.model_dump_json())

    said, out = export(results, tmp_path / "export"), tmp_path / "export"
    for text in (said, (out / "README.md").read_text(), (out / "report.html").read_text()):
        assert "No firm has a row for 2018" in text
        assert "Values of employment repeat the year before" in text
        assert "large enough to judge" not in text
    again = fit_tables(read_moments(out / "firms/fixed_at_birth/moments.csv")[0], seed=1, starts=8)["estimates"]
    assert share(again)["status"].startswith("distorted: values of employment repeat")


def test_a_failed_harvest_is_no_change_of_units_but_a_year_in_thousands_is():
    def warnings(factor):
        panel = register().assign(sales=lambda rows: rows["sales"] * np.where(rows["year"] == 2010, factor, 1))
        return " ".join(check_panel(panel).warnings)

    assert warnings(0.6) == ""
    assert "change of units" in warnings(0.001)


def test_a_quantity_that_rises_and_falls_does_not_look_nominal():
    def with_growth(growth):
        level = pd.Series(np.exp(np.cumsum(growth)), range(2000, 2021))
        return register().drop(columns="employment").assign(sales=lambda rows: rows["sales"] * rows["year"].map(level))

    assert looks_nominal(with_growth([0.3, 0.25, -0.25] * 7), "sales") is None
    assert looks_nominal(with_growth([0.1] * 21), "sales")


def test_a_size_whose_heading_names_a_physical_unit_does_not_look_nominal():
    panel = register().assign(kg=lambda rows: rows["sales"] * 1.1 ** (rows["year"] - 2000))
    read = functools.partial(firmdyn.read, columns={"sales": "kg"})
    assert not check_panel(read(panel.drop(columns="sales"))).inflation
    assert check_panel(firmdyn.read(panel.assign(sales=panel["kg"]).drop(columns="kg"))).inflation


def test_industries_spread_over_nine_log_points_are_no_threshold():
    panel = register(births=16_000)
    industry = pd.factorize(panel["firm"])[0] % 12
    sizes = {name: panel[name] * np.exp(industry * 9 / 11) for name in ("employment", "sales")}
    result = firmdyn.estimate(panel.assign(industry=industry.astype(str), **sizes), **QUICK)
    assert share(result.tidy())["estimate"] == pytest.approx(0.56, abs=0.05)


def test_entrants_that_are_full_grown_after_a_part_year_are_a_caution():
    panel = register(births=16_000)
    handed_over = (pd.factorize(panel["firm"])[0] % 2 == 0) & (panel.groupby("firm").cumcount() >= 6)
    old = panel[panel.groupby("firm")["year"].transform("min") == 2000]
    old = old.assign(firm=old["firm"].mask(handed_over[old.index], old["firm"] + "b"))
    is_part_year = ~old["firm"].duplicated() & (old["year"] > 2000)
    assert "grown_entrants" in found(old.assign(employment=old["employment"].mask(is_part_year, old["employment"] / 2)))


def test_nothing_is_found_in_the_coal_mines_or_the_farms(coal_mines, public_data):
    assert found(coal_mines) == found(firmdyn.read(public_data / "farms" / "meat.csv.gz")) == set()


@pytest.mark.slow
@pytest.mark.parametrize("name", DISTORTIONS)
def test_each_distortion_is_found_in_95_of_100_registers(name):
    hits = sum(DISTORTIONS[name][0] in found(distorted(name, register(seed), seed)) for seed in range(100))
    print(f"{name}: found in {hits} of 100")
    assert hits >= 95


@pytest.mark.slow
@pytest.mark.parametrize("name", CLEAN)
def test_under_two_in_100_clean_registers_raise_an_alarm(name):
    options, recorded = CLEAN[name]
    alarms = [found(recorded(firmdyn.simulate(births=2000, seed=seed, **options))) for seed in range(100)]
    print(f"{name}: {[alarm for alarm in alarms if alarm]}")
    assert sum(map(bool, alarms)) < 2
