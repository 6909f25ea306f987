"""Entries and exits by a merger or the like, from the file to each study's sample."""

import json

import numpy as np
import pandas as pd
import pytest

import firmdyn
from firmdyn.cli import main
from firmdyn.core.errors import InputError
from firmdyn.panel.births.dating import life_histories
from firmdyn.panel.births.entry import _rows, judge_entry
from firmdyn.panel.cohorts import cohort
from firmdyn.panel.yearly import as_yearly
from firmdyn.reading.data_check import check_panel
from firmdyn.studies.abbring_campbell import sample as abbring
from firmdyn.studies.abbring_campbell.model import EXITED, UNKNOWN
from firmdyn.studies.fixed_at_birth import sample as headline
from firmdyn.studies.huber_pfaffermayr import sample as huber
from firmdyn.studies.klette_raknerud import sample as klette
from firmdyn.studies.lentz_mortensen import sample as lentz
from firmdyn.studies.pugsley_sedlacek_sterk import sample as pugsley

FLAGS = ["entry_by_change", "exit_by_change"]
LIVES = {
    "born": (2001, 2005),
    "closed": (2000, 2002),
    "died": (2001, 2003),
    "merged": (2001, 2003),
    "old": (2000, 2005),
    "sold": (2000, 2002),
    "split": (2002, 2005),
}


@pytest.fixture
def panel():
    """Each flag is on one row only."""
    rows = [(firm, year) for firm, (first, last) in LIVES.items() for year in range(first, last + 1)]
    frame = pd.DataFrame(rows, columns=["firm", "year"])
    size = np.random.default_rng(0).integers(5, 500, len(frame)).astype(float)
    return frame.assign(
        employment=size,
        sales=9 * size,
        value_added=5 * size,
        wage_bill=3 * size,
        entry_by_change=(frame["firm"] == "split") & (frame["year"] == 2002),
        exit_by_change=frame["firm"].isin(["merged", "sold"]) & (frame["year"] == 2002),
    )


def having(frame, column):
    lives = life_histories(frame)
    return lives["firm"][lives[column] > 0].tolist()


def assert_real_lives(frame):
    assert having(frame, "birth_year") == ["born", "died", "merged"]
    assert having(frame, "exited") == ["closed", "died"]
    assert having(frame, "entered_by_change") == ["split"]
    assert having(frame, "left_by_change") == ["merged", "sold"]


def with_reasons(panel, change="merger", other="closure"):
    reason = pd.Series(np.where(panel["exit_by_change"], change, ""))
    return panel.drop(columns="exit_by_change").assign(why=reason.mask(panel["firm"] == "closed", other))


def test_a_flagged_entry_is_no_birth_and_a_flagged_exit_is_censored(panel):
    assert_real_lives(panel)
    assert "split" not in set(cohort(panel, 2001, 2005)["firm"])
    plain = life_histories(panel.drop(columns=FLAGS))[["entered_by_change", "left_by_change"]]
    assert (plain.dtypes == "bool").all()
    assert not plain.any(axis=None)


@pytest.mark.parametrize(("stated", "expected"), [(2002, np.nan), (2001, 2001), (1990, 1990)])
def test_a_flagged_entrant_keeps_only_an_earlier_birth_year(panel, stated, expected):
    panel["birth_year"] = np.where(panel["firm"] == "split", stated, np.nan)
    np.testing.assert_equal(life_histories(panel)["birth_year"].iloc[-1], expected)
    assert judge_entry(panel).births == 0
    assert not klette.build_sample(panel, measures=["sales"])[0]["born"].any()


@pytest.mark.parametrize(("yes", "no"), [(1, 0), ("1.0", ""), ("TRUE", "false"), ("Yes", "no"), (1, -9)])
def test_flags_are_read_in_their_usual_spellings(panel, tmp_path, yes, no):
    mine = panel.drop(columns="exit_by_change").assign(gone=np.where(panel["exit_by_change"], yes, no))
    mine.to_csv(tmp_path / "firms.csv", index=False)
    assert "exit_by_change" not in firmdyn.read(tmp_path / "firms.csv")
    read = firmdyn.read(tmp_path / "firms.csv", columns={"exit_by_change": "gone"}, missing=[-9])
    assert_real_lives(read)
    assert_real_lives(firmdyn.read(read))
    assert any(note.startswith("2 firms are marked as leaving") for note in read.attrs["notes"])


@pytest.mark.parametrize(
    ("condition", "change", "other"),
    [
        ("why = merger, split", "merger", "closure"),
        ("why != closure", "merger", "closure"),
        ({"why": ["merger", "split"]}, "merger", "closure"),
        ("why >= 3", "4", "1"),
        ("why is not missing", "merger", ""),
    ],
)
def test_a_condition_on_a_reason_gives_the_flag(panel, condition, change, other):
    assert_real_lives(firmdyn.read(with_reasons(panel, change, other), exit_by_change=condition))


@pytest.mark.parametrize(
    "options",
    [{"exit_by_change": "why = merger"}, {"exit_by_change": "why != closure"}, {"columns": {"exit_by_change": "why"}}],
)
@pytest.mark.parametrize("empty", [None, np.nan, ""])
def test_an_empty_column_flags_no_firm(panel, options, empty):
    assert not firmdyn.read(with_reasons(panel).assign(why=empty), **options)["exit_by_change"].any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"columns": {"exit_by_change": "why"}},
            r"firms.csv, row 7, column 'why': 'closure' is not 0.*--exit-by-change",
        ),
        ({"exit_by_change": "why > 2"}, "row 7, column 'why': 'closure' is not a number"),
        ({"exit_by_change": "wy = merger"}, "Did you mean 'why'"),
        ({"exit_by_change": "why"}, "needs no condition"),
        ({"exit_by_change": ["why = a", "why = b"]}, "give one condition"),
        ({"exit_by_change": "why = a", "columns": {"exit_by_change": "why"}}, "both as a column and as a condition"),
        ({"left_censored_year": 2010}, "the panel ends in 2005"),
        ({"left_censored_year": 2001, "births_from": 2001}, "disagree"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(panel, tmp_path, options, message):
    with_reasons(panel).to_csv(tmp_path / "firms.csv", index=False)
    with pytest.raises(InputError, match=message):
        firmdyn.read(tmp_path / "firms.csv", **options)


def test_text_in_a_panel_that_was_not_read_is_refused(panel):
    with pytest.raises(InputError, match="must hold true and false"):
        life_histories(panel.assign(exit_by_change="no"))


def test_a_flag_on_a_row_that_is_dropped_or_summed_stays(panel):
    flagged = panel[panel["exit_by_change"]]
    idle = flagged.assign(year=2004, employment=0, sales=0, value_added=0, wage_bill=0)
    unflagged = panel.assign(exit_by_change=False)
    padded = pd.concat([unflagged, idle]).sort_values(["firm", "year"], ignore_index=True)
    assert_real_lives(as_yearly(padded))
    assert check_panel(padded).exits == 2
    assert_real_lives(firmdyn.read(padded, where="employment > 0"))
    summed = firmdyn.read(pd.concat([unflagged, flagged]), duplicates="sum")
    assert_real_lives(summed)
    assert summed["sales"].sum() == panel["sales"].sum() + flagged["sales"].sum()


@pytest.mark.parametrize(("part", "count"), [("month", 12), ("quarter", 4)])
def test_summing_periods_keeps_the_flags(panel, part, count):
    periods = panel.merge(pd.DataFrame({part: range(1, count + 1)}), how="cross")
    periods.loc[periods[part] != 2, FLAGS] = False
    assert_real_lives(as_yearly(periods))
    assert_real_lives(as_yearly(firmdyn.read(periods)))


def test_births_from_and_entry_make_no_birth_of_a_flagged_entry(panel):
    assert firmdyn.read(panel, births_from=2002)["birth_year"].isna().all()
    assert_real_lives(firmdyn.read(panel, entry="birth"))
    stated = panel.assign(birth_year=panel.groupby("firm")["year"].transform("min").where(lambda year: year > 2000))
    assert_real_lives(firmdyn.read(stated, entry="birth"))


@pytest.mark.parametrize("column", ["birth_year", "age"])
def test_firms_dated_up_to_the_left_censored_year_have_no_birth_year(panel, column):
    birth = panel["firm"].map({"old": 1977, "sold": 1970, "closed": 1978, "born": 2001})
    panel[column] = birth if column == "birth_year" else panel["year"] - birth
    read = firmdyn.read(panel, columns={column: column}, left_censored_year=1977)
    assert having(read, "birth_year") == ["born", "closed"]
    assert "2 firms are dated in or before 1977, and have no known birth year." in read.attrs["notes"]


def test_the_left_censored_year_applies_to_first_appearances(panel):
    assert having(firmdyn.read(panel.drop(columns=FLAGS), left_censored_year=2001), "birth_year") == ["split"]
    assert "birth_year" not in firmdyn.read(panel, left_censored_year=1990)


def test_the_command_line_takes_the_keys(panel, tmp_path, capsys):
    with_reasons(panel).to_csv(tmp_path / "firms.csv", index=False)
    flags = ["--exit-by-change", "why=merger", "--entry-by-change", "firm=born", "--left-censored-year", "2000"]
    assert main(["inspect", str(tmp_path / "firms.csv"), "--json", *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["births"], found["exits"]) == (3, 2)


def test_the_data_check_and_the_verdict_count_only_real_births_and_exits(panel):
    check = check_panel(panel)
    assert (check.entry.births, check.exits) == (3, 2)
    assert check.years[["entries", "exits"]].sum().tolist() == [3, 2]
    assert _rows(panel, "employment", np.ones(len(LIVES), dtype=bool))["exits"].sum() == 2


def test_abbring_campbell_censors_a_flagged_exit(panel):
    firms = abbring.build_sample(panel, relative_to=None)[0].groupby("firm").last()
    assert firms["fate"].to_dict() == {"born": UNKNOWN, "died": EXITED, "merged": UNKNOWN}
    assert firms["followed"].to_dict() == {"born": 5, "died": 5, "merged": 3}


def test_pugsley_takes_a_flagged_exit_out_of_the_firms_at_risk(panel):
    profiles = pugsley.build_sample(panel, min_firms=1).profiles.set_index("first_age")
    assert profiles.loc[0, "n_firms"] == 3
    assert profiles.loc[3, "exit_rate"] == 1 / 2


def test_lentz_mortensen_drops_and_counts_a_flagged_exit(panel):
    sample = lentz.build_sample(panel)
    assert sample.cohorts["all"].firms == 2
    assert sample.ledger.set_index("rule").loc["Left by a merger or a like change", "firms_dropped"] == 1
    assert lentz.build_sample(panel, years=3).cohorts["all"].firms == 3
    assert lentz.build_sample(panel.assign(birth_year=2002), first_year=2002, years=3).newborn["all"] == 4


def test_klette_raknerud_keeps_both_kinds_of_firm_as_neither_born_nor_survivors(panel):
    firms = klette.build_sample(panel, measures=["sales"])[0].groupby("firm").last()
    assert firms.index[firms["born"]].tolist() == ["born", "died", "merged"]
    assert firms.index[firms["survivor"]].tolist() == ["born", "old", "split"]


def test_huber_pfaffermayr_counts_flagged_exits_apart_from_deaths(panel):
    sample, ledger = huber.build_sample(panel, survivors_only=True)
    assert sample.set_index("firm").loc["split", "age_group"] == huber.UNKNOWN_AGE
    assert ledger["firms_dropped"].tolist()[-2:] == [2, 2]
    assert len(huber.build_sample(panel)[0]) == len(LIVES)


def test_fixed_at_birth_follows_no_flagged_entrant_and_ignores_flagged_exits():
    register = firmdyn.simulate(firms=600)
    flagged = pd.factorize(register["firm"])[0] % 3 == 0

    def moments(frame):
        return headline.build_sample(frame, measures=["employment"])[0]

    pd.testing.assert_frame_equal(moments(register.assign(exit_by_change=flagged)), moments(register))
    births = life_histories(register)["birth_year"].to_numpy()[pd.factorize(register["firm"])[0]]
    undated = register.assign(birth_year=np.where(flagged, np.nan, births))
    pd.testing.assert_frame_equal(moments(register.assign(entry_by_change=flagged)), moments(undated))
