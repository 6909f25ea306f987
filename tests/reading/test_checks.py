"""The reader's named checks of identifiers, stand-ins, units and ages, and columns with several headings."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
import yaml

import firmdyn
from firmdyn.cli import main
from firmdyn.commands.configure import config_for_file
from firmdyn.commands.inspect import as_text, inspect_file
from firmdyn.core._findings import Caution
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.resources import workflow_root
from firmdyn.reading.read import read_panel
from tests.panel.test_false_alarms import clean_register
from tests.reading import distortions as made


@pytest.fixture(scope="module")
def clean():
    return made.register(1, births=1000)


def findings(data, guess=True, **options):
    """All that the named checks say."""
    panel = read_panel(data, guess=guess, strict=False, **options)
    return " ".join(text for text in (*panel.unresolved, *panel.notes) if "--accept" in text)


def assert_stops(data, words, check, **options):
    with pytest.raises(InputError, match=words) as error:
        firmdyn.read(data, **options)
    assert f"--accept {check}" in str(error.value)
    assert f"--accept {check}" not in findings(data, accept=[check], **options)


def assert_same(found, expected):
    found, expected = (firmdyn.read(one) if "notes" not in one.attrs else one for one in (found, expected))
    pd.testing.assert_frame_equal(found, expected[found.columns])


def cautions(data, **options):
    return " ".join(note for note in read_panel(data, guess=True, **options).notes if isinstance(note, Caution))


def test_clean_registers_raise_no_finding(clean):
    tiny = made.tiny_firms()
    in_logs = tiny.assign(ln_emp=np.log(tiny["employment"])).drop(columns="employment")
    assert [findings(one) for one in (clean, tiny, in_logs)] == ["", "", ""]


@pytest.mark.parametrize("without", [[], ["birth_year", "industry"]])
def test_rows_that_are_numbered_anew_each_year_stop(clean, without):
    assert_stops(made.renumbered(clean).drop(columns=without), "numbered anew each year", "renumbered")


def test_numbers_that_are_drawn_anew_each_year_or_once_stop(clean):
    rng, number = np.random.default_rng(0), clean["firm"].astype(int)
    shuffled = number.groupby(clean["year"]).transform(lambda one: rng.permutation(one))
    assert_stops(clean.assign(firm=shuffled), "birth year changes", "renumbered")
    assert "says almost nothing" in cautions(clean.assign(firm=shuffled).drop(columns=["birth_year", "industry"]))
    alive = number[clean["year"] == 2010].to_numpy()
    later = number.map(dict(zip(alive, rng.permutation(alive), strict=True))).fillna(number)
    assert_stops(clean.assign(firm=number.where(clean["year"] < 2010, later)), "anew in 2010", "renumbered")


def test_ranks_are_no_identifiers(clean):
    assert_stops(made.ranked(clean), "ranks by employment", "ranked")
    assert_stops(made.ranked(clean).query("firm <= 100").astype({"firm": str}), "ranks by employment", "ranked")


@pytest.mark.parametrize("by_age", [False, True])
def test_a_reused_number_starts_a_new_firm(clean, by_age):
    panel = made.reused(clean)
    joined = clean["firm"].nunique() - panel["firm"].nunique()
    if by_age:
        panel = panel.assign(age=panel["year"] - panel["birth_year"]).drop(columns="birth_year")
    read = firmdyn.read(panel)
    assert sorted(read.groupby("firm")["sales"].sum()) == pytest.approx(sorted(clean.groupby("firm")["sales"].sum()))
    assert read["firm"].is_monotonic_increasing
    assert f"Started anew: {joined} firms" in " ".join(read.attrs["notes"])
    assert firmdyn.read(panel, accept=["reused"])["firm"].nunique() == panel["firm"].nunique()


def test_reused_numbers_without_birth_years_stop(clean):
    assert_stops(made.reused(clean, 0.6).drop(columns="birth_year"), "given to new ones", "reused")
    assert findings(clean.sample(frac=0.8, random_state=0).drop(columns="birth_year")) == ""


def test_a_slip_in_a_birth_year_or_a_new_establishment_starts_no_firm(clean):
    slip = clean.assign(birth_year=clean["birth_year"].mask(clean.index == clean["firm"].duplicated().idxmax(), 2001))
    plants = clean.query("year == 2010").assign(birth_year=2010, sales=1.5)
    for panel in (slip, pd.concat([plants, clean])):
        assert firmdyn.read(panel, duplicates="sum")["firm"].nunique() == clean["firm"].nunique()


@pytest.mark.parametrize("placeholder", ["0", "999999999", "UNKNOWN", "-1"])
@pytest.mark.parametrize("duplicates", ["error", "sum"])
def test_placeholder_identifiers_stop_with_the_condition_that_drops_them(clean, placeholder, duplicates):
    is_lost = clean["firm"].astype(int) % 30 == 0
    panel = clean.assign(firm=clean["firm"].mask(is_lost, placeholder))
    with pytest.raises(InputError, match=f"--where 'firm != {placeholder}'"):
        firmdyn.read(panel, duplicates=duplicates)
    assert_same(firmdyn.read(panel, where=f"firm != {placeholder}"), clean[~is_lost])


def test_an_identifier_may_have_two_columns(clean, tmp_path, capsys):
    number = clean["firm"].astype(int)
    panel = clean.assign(firm=number % 400, court=(number // 400).map("Court {}".format))
    panel.to_csv(path := tmp_path / "f.csv", index=False)
    with pytest.raises(InputError, match="--column firm=firm,court") as error:
        firmdyn.read(path)
    assert "--duplicates" not in str(error.value)
    read = firmdyn.read(path, columns={"firm": ["firm", "court"]})
    assert (read["firm"].nunique(), len(read), read["firm"][0]) == (number.nunique(), len(clean), "0 / Court 1")
    assert main(["inspect", str(path), "--column", "firm=firm,court"]) == 0
    assert "firm = firm,court" in capsys.readouterr().out
    with pytest.raises(InputError, match="Did you mean 'court'"):
        firmdyn.read(path, columns={"firm": "firm,cuort"})


def test_the_logarithm_of_one_plus_a_size_is_asked_about_and_undone(clean):
    panel = made.log_of_one_plus(clean)
    assert_stops(panel, "--log1p employment", "log_zeros")
    assert_stops(made.log_of_one_plus(made.tiny_firms()), "--log1p employment", "log_zeros")
    assert_same(firmdyn.read(panel, log1p=["employment"]), made.after_exit(clean, 0.0))


@pytest.mark.parametrize(("value", "years"), [(0.001, 100), (1e-6, 1), (0.1, 100), (float(np.float32(0.01)), 2)])
def test_a_heap_of_tiny_values_is_asked_about(clean, value, years):
    panel = made.after_exit(clean, value, years)
    assert_stops(panel, f"--missing={value}", "tiny_values")
    assert firmdyn.read(panel, missing=[value])["employment"].count() == len(clean)
    in_logs = panel.assign(employment=np.log(panel["employment"]))
    assert_stops(in_logs, "heap of tiny values", "tiny_values", logged=["employment"])


@pytest.mark.parametrize("code", ["999999", "Unclassified", "not yet classified", "0000", "99", "Q7"])
def test_a_placeholder_industry_gives_way_to_the_first_real_one(clean, code):
    panel, lasts = made.unclassified_at_birth(clean, code), clean["firm"].duplicated(keep=False)
    assert firmdyn.read(panel)["industry"][lasts].tolist() == clean["industry"][lasts].tolist()
    assert firmdyn.read(panel, accept=["placeholder_codes"])["industry"].tolist() == panel["industry"].tolist()


def test_a_revised_classification_is_no_placeholder(clean):
    assert findings(clean.assign(industry=clean["industry"].mask(clean["year"] > 2000, "R" + clean["industry"]))) == ""


@pytest.mark.parametrize(
    ("heading", "units"),
    [("curcd", ("EUR", "JPY")), ("Währung", ("EUR", "DEM")), ("unit", ("thousands", "millions")), ("scale", (1, 1000))],
)
def test_a_column_of_several_units_stops_and_offers_where(clean, heading, units):
    panel = made.two_currencies(clean, heading, units)
    assert_stops(panel, f"{heading}.*--where '?{heading}={units[0]}", "unit_column")
    assert findings(panel, where=f"{heading}={units[0]}") == ""


def test_currencies_do_not_concern_head_counts_and_a_unit_may_be_a_plant(clean):
    assert findings(made.two_currencies(clean).drop(columns="sales")) == ""
    assert findings(made.two_currencies(clean, "unit", (1, 2))) == ""


def test_a_managers_birth_year_beside_the_firms_age_stops(clean):
    panel = clean.assign(firm_age=clean["year"] - clean["birth_year"], birth_year=1950 + clean["firm"].astype(int) % 25)
    assert_stops(panel, "disagree.*person's: leave it out with --column birth_year=", "ages")
    assert findings(panel, columns={"birth_year": None}) == ""
    assert "look like those of people" in cautions(panel.drop(columns="firm_age"))


def test_ages_must_keep_step_with_time(clean):
    age, rest = clean["year"] - clean["birth_year"], clean.drop(columns="birth_year")
    for wrong in (2020 - clean["birth_year"], 12 * age, 0 * age, age // 5):
        assert_stops(rest.assign(firm_age=wrong), "do not rise with the years", "ages")
    assert_stops(clean.assign(birth_year=clean["year"]), "change their 'birth_year'", "ages")
    by_survey_date = age + (np.random.default_rng(0).random(len(age)) < 0.5) * (age > 0)
    for right in (age.clip(upper=10), by_survey_date):
        assert findings(rest.assign(firm_age=right)) == findings(clean.assign(firm_age=right)) == ""


def test_rows_that_are_spells_are_named(clean):
    spell = (clean["year"] // 3).rename("spell")
    spells = clean.groupby(["firm", spell]).agg(a=("year", "min"), b=("year", "max"), emp=("employment", "first"))
    spells = spells.reset_index().astype({"a": str, "b": str})
    spells = spells.assign(start_date=spells.pop("a") + "-01-01", end_date=spells.pop("b") + "-12-31")
    with pytest.raises(InputError, match="spells from 'start_date' to 'end_date'"):
        firmdyn.read(spells)
    for end in ("start_date", "end_date"):
        assert_stops(spells, "seem to be spells", "spells", columns={"year": end})
    accounts = clean.assign(period_start=clean["year"], period_end=clean["year"] + 1).drop(columns="year")
    assert findings(accounts, columns={"year": "period_start"}) == ""


@pytest.mark.parametrize("heading", ["foundyear", "year_founded_reg", "yr_established"])
def test_an_unused_founding_year_is_named_among_the_cautions(clean, heading):
    panel = clean.rename(columns={"birth_year": heading})
    assert f"--column birth_year={heading}" in cautions(panel)
    assert cautions(panel, columns={"birth_year": heading}) == cautions(panel, accept=["unused_births"]) == ""


def test_the_answer_repeats_that_caution_and_an_owners_birth_year_gives_none(clean):
    panel = clean.rename(columns={"birth_year": "foundyear"})
    assert "'foundyear'" in " ".join(firmdyn.estimate(panel, measures="employment", checks=False).warnings)
    assert cautions(clean.rename(columns={"birth_year": "owner_birth_year"})) == ""


def yearly_files(panel, folder, early, late):
    for year, rows in panel.groupby("year"):
        names = early if year < 2010 else late
        rows.drop(columns="year").rename(columns=names).to_csv(folder / f"firms_{year}.csv", index=False)
    return folder


def test_run_reads_the_synonyms_that_inspect_reads(clean, tmp_path):
    early, late = {"employment": "emp", "firm": "id"}, {"employment": "employees", "firm": "firm_id"}
    folder = yearly_files(clean, tmp_path, early, late)
    assert inspect_file(folder, {})["columns"]["employment"] == "emp,employees"
    (dataset,) = config_for_file(folder, ["fixed_at_birth"], {}).datasets.values()
    assert_same(firmdyn.read(folder, columns=dataset.columns), clean)


def test_a_column_may_have_several_headings(clean, tmp_path):
    folder = yearly_files(clean, tmp_path, {"sales": "sales_revenue"}, {"sales": "operating_revenue"})
    with pytest.raises(InputError, match="--column sales=operating_revenue,sales_revenue"):
        firmdyn.read(folder)
    assert_same(firmdyn.read(folder, columns={"sales": ["sales_revenue", "operating_revenue"]}), clean)
    with pytest.raises(InputError, match="--column employment=employment,staff"):
        firmdyn.read(yearly_files(clean, tmp_path, {}, {"employment": "staff"}))
    yearly_files(clean, tmp_path, {"sales": "Sales,net"}, {"sales": "Y, in all"})
    assert_same(firmdyn.read(folder, columns={"sales": ["Sales,net", "Y, in all"]}), clean)


def test_levels_in_some_files_and_logarithms_in_others_stop(clean, tmp_path):
    with pytest.raises(InputError, match="only one of them seems to be a logarithm"):
        firmdyn.read(yearly_files(clean, tmp_path, {"employment": "emp"}, {"employment": "ln_emp"}))


def test_inspect_marks_what_stops_a_run(clean, tmp_path):
    made.two_currencies(clean).to_csv(path := tmp_path / "f.csv", index=False)
    said = as_text(inspect_file(path, {}))
    assert "can run once the problems marked ! are settled" in said
    assert "! f.csv, column 'curcd'" in said


DISTORTIONS = {
    "renumbered": made.renumbered,
    "ranked": made.ranked,
    "reused": made.reused,
    "log_zeros": made.log_of_one_plus,
    "tiny_values": lambda panel: made.after_exit(panel, 0.001),
    "placeholder_codes": made.unclassified_at_birth,
    "unit_column": made.two_currencies,
}


def test_a_sample_of_the_firms_shows_the_distortions_of_a_large_panel():
    panel = made.register(births=16_000)
    assert findings(panel) == ""
    assert [
        check for check, distort in DISTORTIONS.items() if f"--accept {check}" not in findings(distort(panel))
    ] == []


@pytest.mark.slow
def test_each_distortion_is_found_in_95_of_100_registers():
    found = Counter()
    for seed in range(100):
        panel = made.register(seed)
        for check, distort in DISTORTIONS.items():
            found[check] += f"--accept {check}" in findings(distort(panel))
        bare = panel.drop(columns=["birth_year", "industry"])
        found["renumbered, with sizes alone"] += "numbered anew" in findings(made.renumbered(bare))
        found["reused, with sizes alone"] += "--accept reused" in findings(made.reused(bare))
    print(dict(found))
    assert min(found.values()) >= 95


@pytest.mark.slow
def test_no_check_fires_on_clean_registers():
    alarms = []
    for seed in range(100):
        tiny = made.tiny_firms(seed).drop(columns="sales")
        in_logs = tiny.assign(ln_emp=np.log(tiny["employment"])).drop(columns=["employment", "birth_year"])
        panel = made.register(seed)
        census = panel.query("employment >= 10").drop(columns="birth_year")
        alarms += filter(None, map(findings, (panel, tiny, in_logs, census, clean_register(seed))))
    assert alarms == []


@pytest.mark.slow
def test_no_check_fires_on_the_mines_or_the_farms(public_data):
    coal = yaml.safe_load((workflow_root() / "config" / "coal.yaml").read_text())["datasets"]["coal"]
    options = {key: value for key, value in coal.items() if key in Reading.model_fields}
    assert findings(public_data / "coal", guess=False, **options) == findings(public_data / "farms") == ""
