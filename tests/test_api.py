import doctest
import importlib
import subprocess
import sys

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import firmdyn
from firmdyn.core.registry import part, studies
from firmdyn.core.storage import read_parquet
from firmdyn.disclosure.export import export
from firmdyn.reading.read import read_panel

QUICK = {"measures": "employment", "checks": False, "starts": 8}
THEIRS = {"firm": "id", "year": "yr", "employment": "heads"}
DOCUMENTED = ["api", "panel.read", *(f"studies.{name}.estimate" for name in studies())]


@pytest.fixture(scope="module")
def panel():
    return firmdyn.simulate(firms=1500, years=9)


@pytest.fixture(scope="module")
def result(panel):
    return firmdyn.estimate(panel, **QUICK)


@pytest.mark.parametrize("module", DOCUMENTED)
def test_each_example_runs(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = doctest.testmod(importlib.import_module(f"firmdyn.{module}"))
    assert (found.failed, found.attempted > 0) == (0, True)


def test_importing_loads_no_library():
    code = "import sys, firmdyn; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules), dir(firmdyn))"
    said = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert said.startswith("set()")
    assert "estimate" in said


def test_own_names_a_path_and_a_read_panel_give_the_same_estimates(panel, result, tmp_path):
    theirs = panel.rename(columns=THEIRS).sample(frac=1, random_state=1)
    theirs.to_stata(tmp_path / "firms.dta", write_index=False)
    named = {"columns": {"employment": "heads"}}
    for data, options in [(theirs, named), (str(tmp_path / "firms.dta"), named), (firmdyn.read(theirs, **named), {})]:
        pd.testing.assert_frame_equal(firmdyn.estimate(data, **QUICK, **options).tidy(), result.tidy())


def test_what_was_said_of_entry_in_reading_holds_in_estimating(panel):
    unknown = firmdyn.estimate(firmdyn.read(panel, entry="unknown"), **QUICK)
    assert "first seen" in unknown.summary()
    assert not unknown.tidy()["term"].str.startswith("ex_ante_share").any()


def test_the_result_has_every_exhibit_and_says_that_it_is_simulated(result):
    assert {"summary", "shares", "tests"} <= set(result.tables) == set(result.latex)
    assert all("simulation" in table.attrs["origin"] for table in result.tables.values())
    assert all(r"\begin{tabular}" in text for text in result.latex.values())
    assert len(result.figures) >= 3
    assert all(isinstance(figure, Figure) for figure in result.figures.values())
    assert "95% interval" in repr(result)
    assert "simulation" in repr(result)


def test_a_notebook_shows_it_with_users_text_as_text_and_keeps_its_own_style(panel):
    style = dict(mpl.rcParams)
    page = firmdyn.estimate(panel.assign(sector="<b>x"), by="sector", **QUICK)._repr_html_()
    assert "<img" in page
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page
    assert dict(mpl.rcParams) == style


MISTAKES = {
    "Did you mean 'measures'": lambda panel: firmdyn.estimate(panel, measurs="sales"),
    "Did you mean 'klette_raknerud'": lambda panel: firmdyn.estimate(panel, "klete"),
    "'quick' or 'paper'": lambda panel: firmdyn.estimate(panel, effort="fast"),
    "whole number": lambda panel: firmdyn.estimate(panel, seed=-1),
    "DataFrame or a path": lambda panel: firmdyn.estimate([1, 2]),
    "nowhere.csv": lambda panel: firmdyn.estimate("nowhere.csv"),
    "needs value_added": lambda panel: firmdyn.estimate(panel, "lentz_mortensen"),
    "two rows|rows for": lambda panel: firmdyn.estimate(pd.concat([panel, panel[:1].assign(employment=1e6)])),
    "no column 'sector'": lambda panel: firmdyn.estimate(panel, by="sector"),
    "no column 'heads'": lambda panel: firmdyn.read(panel, columns={"employment": "heads"}),
    "Did you mean 'where'": lambda panel: firmdyn.read(panel, wher="year>2001"),
    "Did you mean 'fat_tails'": lambda panel: firmdyn.simulate(fat_tail=True),
    "Did you mean 'logged'": lambda panel: read_panel("firms.csv", loged=["sales"]),
    "holds no finished run": lambda panel: export("nowhere", "out"),
    "nowhere.parquet": lambda panel: read_parquet("nowhere.parquet"),
}


@pytest.mark.parametrize("remedy", MISTAKES)
def test_a_mistake_raises_input_error_with_its_remedy(panel, remedy):
    with pytest.raises(firmdyn.InputError, match=remedy):
        MISTAKES[remedy](panel)


@pytest.mark.parametrize("study", studies())
def test_a_study_s_own_function_explains_mistakes_too(panel, study):
    estimate = part(study, "estimate").estimate
    with pytest.raises(firmdyn.InputError, match="Did you mean 'by'"):
        estimate(panel, byy="industry")
    with pytest.raises(firmdyn.InputError, match=r"firmdyn\.read"):
        estimate(panel.rename(columns=THEIRS))
    with pytest.raises(firmdyn.InputError, match=r"firmdyn\.read"):
        estimate("firms.csv")
