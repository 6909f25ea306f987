"""The note that an export of the headline gives the public."""

import re

import pandas as pd
import pytest

import firmdyn
from firmdyn.core.plan import DATA_CHECK, PLAN_FILE, Part, read_plan
from firmdyn.disclosure.export import export
from firmdyn.disclosure.folder._plain_words import UNKNOWN, public_warnings
from firmdyn.studies.fixed_at_birth.exhibits._note import CHECKS, public_answer
from firmdyn.studies.fixed_at_birth.method import terms
from tests.disclosure.planted import SETTINGS, ordinary, write_run

STUDY = "fixed_at_birth"
FOR_OPERATORS = r"--\w|`|\w_\w|\.(parquet|csv|dta|zip|yaml)|\b(settings?|config|columns?|file)\b"
WARNINGS = [
    "The column 'w' looks like a sampling weight and is not used, so every result is unweighted. Use --set weights=w.",
    "Values of wage bill repeat the year before's. Sizes look more lasting than they are. Use --unmeasured repeats.",
    "value_added: the median firm changes 1,000-fold in 2003, which looks like a change of units.",
    "The file holds only firms with 10 workers or more. The share describes those firms alone. Use the whole register.",
    "Something is odd in firms.dta. Set `odd: false`.",
]


def words_of(folder):
    page = (folder / "report.html").read_text().partition("</style>")[2]
    return " ".join(re.sub(r"<[^>]+>", " ", page).split())


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    panel = firmdyn.simulate(firms=4000, years=11, seed=2)
    own = SETTINGS[STUDY] | {"age": 5, "max_age": 7, "names": {"firms": "<shops>"}}
    results = write_run(tmp_path_factory.mktemp("note"), panel, {STUDY: own, "demography": {}})
    plan = read_plan(results)
    plan.parts.insert(0, Part(dataset="firms", name=DATA_CHECK, files=[], warnings=WARNINGS))
    (results / PLAN_FILE).write_text(plan.model_dump_json())
    return results


@pytest.fixture(scope="module")
def note(results):
    export(results, results.parent / "export", content="headline")
    return results.parent / "export"


def test_the_note_has_the_answer_the_demography_and_the_limits_and_no_option(note):
    said = words_of(note)
    expected = ["can be foreseen", "was fixed at birth", "still active after five years", "is taken as their birth"]
    expected += ["may be a sample", "wage bill seem to be filled in", "value added is recorded seems to change in 2003"]
    assert [words for words in [*expected, "&lt;shops&gt;", UNKNOWN] if words not in said] == []
    assert not re.search(FOR_OPERATORS, said)
    assert "suppress" not in said
    assert len(said.split()) < 800


def test_its_tables_and_macros_have_the_numbers_of_the_page(note):
    macros = dict(re.findall(r"newcommand\{\\(\w+)\}\{(.*)\}", (note / "macros.tex").read_text()))
    tables = "".join((note / "overview" / "tables" / f"{name}.tex").read_text() for name in ("answer", "demography"))
    for name in ("fdNoteForeseen", "fdNoteFixed", "fdNoteExitRate", "fdNoteSurvivalFive"):
        assert macros[name] in tables
        assert macros[name].replace("\\", "") in words_of(note)
    assert "fdFirmsFixedAtBirthAllEmploymentExAnteShareFiveLow" in macros
    assert "parquet" not in tables


def test_the_checker_sees_the_demography_of_the_note(note):
    cells = pd.read_csv(note / "checker" / "cells.csv")
    assert (cells["file"] == "overview/tables/demography").sum() == 5


def test_a_distorted_answer_is_not_given_as_a_finding(results):
    estimates = pd.read_parquet(results / "firms" / STUDY / "estimates.parquet")
    estimates.loc[estimates["term"] == "ex_ante_share.5", "status"] = "distorted: no firm exits"
    answer = public_answer(estimates)
    assert answer.is_in_doubt
    assert "cannot settle" in answer.lead


def test_every_check_and_warning_has_plain_words():
    assert set(terms.CHECKS) - set(CHECKS) == {"no_survival_weights"}
    said = public_warnings(WARNINGS, "firms")
    assert said[3] == "The records hold only firms with 10 workers or more. The share describes those firms alone."
    assert len(said) == len(WARNINGS)


def test_a_run_without_the_headline_or_with_all_suppressed_still_gets_a_note(tmp_path):
    results = write_run(tmp_path, ordinary(1, births=30), {"huber_pfaffermayr": SETTINGS["huber_pfaffermayr"]})
    export(results, tmp_path / "paper", content="headline")
    assert "Huber and Pfaffermayr" in words_of(tmp_path / "paper")
    assert not re.search(FOR_OPERATORS, words_of(tmp_path / "paper"))
    export(results, tmp_path / "none", content="headline", min_firms=5000)
    assert "No answer can be published" in words_of(tmp_path / "none")
