"""What an export holds for the reader and for the checker."""

import hashlib
import json
import re
import sys
import zipfile
from types import ModuleType

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import firmdyn
from firmdyn.cli import main
from firmdyn.core.errors import InputError
from firmdyn.core.registry import contracts, part
from firmdyn.disclosure import declared
from firmdyn.disclosure.export import export
from firmdyn.studies.fixed_at_birth.groups import fit_tables
from firmdyn.studies.fixed_at_birth.method.moment_files import read_moments
from tests.disclosure.planted import SETTINGS, ordinary, write_run
from tests.panel.registers import register

HEADLINE, OTHER = "fixed_at_birth", "huber_pfaffermayr"
SHARE = "model == 'employment' and term == 'ex_ante_share.10'"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """An ordinary register of 20,000 firms, one of whose industries is named like a formula."""
    panel = firmdyn.simulate(firms=20_000, seed=3)
    panel["industry"] = np.where(pd.factorize(panel["firm"])[0] % 2, "=1+1", "b")
    studies = {HEADLINE: {"measures": ["employment"], "checks": False}, OTHER: {"draws": 0, "by": "industry"}}
    return write_run(tmp_path_factory.mktemp("ordinary"), panel, studies, figures=True)


@pytest.fixture(scope="module")
def whole(results):
    said = export(results, results.parent / "export")
    assert said.endswith(str(results.parent / "export" / "release.zip"))
    return results.parent / "export"


def in_archive(folder):
    with zipfile.ZipFile(folder / "release.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def exported(results, tmp_path, *words):
    assert main(["export", str(results), "--out", str(tmp_path / "export"), *words]) == 0
    return in_archive(tmp_path / "export")


def test_an_ordinary_panel_keeps_its_headline_and_its_moments_give_it_again(results, whole):
    before, after = (
        pd.read_parquet(x / "firms" / HEADLINE / "estimates.parquet").query(SHARE) for x in (results, whole)
    )
    assert after[["estimate", "status"]].to_numpy().tolist() == [[round(before["estimate"].item(), 4), "ok"]]
    again = fit_tables(read_moments(whole / "firms" / HEADLINE / "moments.csv")[0], seed=1, checks=False)[
        "estimates"
    ].query(SHARE)
    print(before[["estimate", "std_error"]], again["estimate"])
    assert abs(again["estimate"].item() - before["estimate"].item()) < before["std_error"].item()


def test_the_archive_holds_all_that_may_leave_and_nothing_else(whole):
    files = {x.relative_to(whole).as_posix(): x for x in whole.rglob("*") if x.is_file() and x.name != "release.zip"}
    assert in_archive(whole) == {name: x.read_bytes() for name, x in files.items() if not name.startswith("checker/")}
    readme = (whole / "README.md").read_text()
    assert all(words in readme for words in ("## Acknowledgements", "MIT licence", "WIFO Working Papers, No. 295"))


def test_acros_viewer_gets_every_released_file_with_its_checksum(whole):
    outputs = json.loads((whole / "checker" / "results.json").read_text())["results"]
    names = [file["name"] for output in outputs.values() for file in output["files"]]
    sums = [(whole / "checker" / "checksums" / f"{name}.txt").read_text() for name in names]
    assert sums == [hashlib.sha256((whole / "checker" / name).read_bytes()).hexdigest() for name in names]
    assert sorted(sums) == sorted(hashlib.sha256(content).hexdigest() for content in in_archive(whole).values())


def test_the_workbook_has_each_table_beside_its_counts_and_no_formula(results, whole):
    book = load_workbook(whole / "checker" / "checks.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    tables = {name.removesuffix(".csv") for name in in_archive(whole) if re.match(r"firms/.*/tables/.*csv", name)}
    assert tables <= {cell.value for cell in cells}
    rows = list(book[f"2 {OTHER}"].values)
    start = next(place for place, row in enumerate(rows) if row[0] == f"firms/{OTHER}/tables/table_2")
    first = dict(zip(rows[start + 1], rows[start + 2], strict=True))
    sample = pd.read_parquet(results / "firms" / OTHER / "sample.parquet").query("group == '=1+1'")
    cubes = [(sample[end] - sample[end].mean()).abs() ** 3 for end in ("initial", "last")]  # The row has a skewness.
    shares = [own.nlargest(2).sum() / own.sum() for own in cubes]
    assert (first["Fewest firms"], first["Share of the two largest"]) == (len(sample), pytest.approx(max(shares)))
    assert first["Rules"].startswith("passed")


@pytest.fixture(scope="module")
def headline_files(results, tmp_path_factory):
    return exported(results, tmp_path_factory.mktemp("headline"), "--content", "headline")


def test_the_headline_has_the_answer_and_no_other_study(headline_files):
    own = {name.rpartition("/")[2] for name in headline_files if name.startswith("firms/")}
    assert {"summary.csv", "sample.csv", "share.png", "estimates.csv"} <= own
    assert all(HEADLINE in name for name in headline_files if name.startswith("firms/"))
    assert "was fixed at birth" in headline_files["report.html"].decode()


@pytest.mark.xfail(raises=AssertionError, reason="435, with the share's curve and the note's tables and macros")
def test_the_headline_is_under_300_numbers_in_all_its_files(headline_files):
    text = " ".join(x.decode() for name, x in headline_files.items() if not name.endswith((".png", ".pdf", ".parquet")))
    numbers = re.findall(r"(?<![A-Za-z\d])\d[\d.,]*?(?:\.\d+)?(?![\d.])", re.sub(r"<[^>]+>", " ", text))
    print(len(numbers), "numbers")
    assert 50 < len(numbers) < 300


def test_a_chosen_exhibit_is_the_same_as_in_the_whole_export(results, whole, tmp_path):
    files = exported(results, tmp_path, "--study", OTHER, "--exhibit", "table_3", "--exhibit", f"{OTHER}/sample")
    own = {name: content for name, content in files.items() if name.startswith("firms/")}
    assert len(own) == 6
    assert own.items() <= in_archive(whole).items()
    with pytest.raises(InputError, match="Did you mean 'table_3'"):
        export(results, tmp_path / "other", exhibits=["tabel_3"])
    with pytest.raises(InputError, match="the run has only"):
        export(results, tmp_path / "other", studies=["klette_raknerud"])


def test_the_census_rules_round_every_number_and_are_not_told(results, tmp_path):
    files = exported(results, tmp_path, "--rules", "census", "--min-firms", "17", "--study", OTHER)
    assert not [name for name in files if HEADLINE in name]
    # Pugsley, Sedláček and Sterk's own conclusion says that differences at birth "explain 85%".
    assert not [
        name
        for name, content in files.items()
        if re.search(rb"disclosure:|fewer than 17|(?<!birth explain )85%", content) and name[-4:] != ".png"
    ]
    for file in (tmp_path / "export" / "firms").rglob("*.csv"):
        values = pd.read_csv(file).select_dtypes("number").stack().dropna()
        assert np.allclose(values, [float(f"{value:.4g}") for value in values], rtol=1e-12, atol=0), file
    firms = pd.read_csv(tmp_path / "export" / "firms" / OTHER / "estimates.csv")["n_firms"]
    assert (firms[firms > 1000] % 100 == 0).all()
    assert "fewer than 17" in (tmp_path / "export" / "checker" / "README.md").read_text()


def test_a_thin_dummy_counts_only_under_rules_that_ask(tmp_path):
    panel = ordinary(1, births=30).assign(industry=lambda rows: rows["industry"].mask(rows["firm"] < "000003", "z"))
    results = write_run(tmp_path, panel, {OTHER: SETTINGS[OTHER] | {"age_groups": []}})
    for number, (rules, rule) in enumerate(
        [({}, None), ({"rules": "bundesbank"}, "behind a dummy"), ({"min_freedom": 263}, "degrees of freedom")]
    ):
        export(results, tmp_path / str(number), exhibits=["estimates"], **rules)
        cell = pd.read_csv(tmp_path / str(number) / "checker" / "cells.csv").query(
            "cell == 'model gmm, term persistence'"
        )
        assert cell[["freedom", "smallest_dummy"]].to_numpy().tolist() == [[270 - 3 - 5, 3]]
        assert rule in cell["suppressed_because"].item() if rule else cell["suppressed_because"].isna().item()


def test_counts_stay_exact_until_one_firm_is_dropped(tmp_path):
    panel = ordinary(1, births=67)
    studies = {OTHER: SETTINGS[OTHER] | {"age_groups": []}}
    once = panel.head(1).assign(firm="once", year=2002, birth_year=2002.0)
    found = []
    for name, rows in {"plain": panel, "with one seen once": pd.concat([panel, once])}.items():
        export(write_run(tmp_path / name, rows, studies), tmp_path / name / "out", exhibits=["estimates"])
        found.append(pd.read_csv(tmp_path / name / "out" / "firms" / OTHER / "estimates.csv")["n_firms"][0])
    assert found == [603, 600]


def test_an_answer_that_rests_on_first_appearances_still_says_so(tmp_path):
    panel = register(births=150, years=7).assign(
        sales=lambda rows: rows["sales"].mask(rows.index == len(rows) - 1, 1e200)
    )
    studies = {HEADLINE: SETTINGS[HEADLINE] | {"measures": ["sales", "employment"]}}
    export(write_run(tmp_path, panel, studies), tmp_path / "export", exhibits=["summary"])
    (answer,) = pd.read_csv(tmp_path / "export" / "firms" / HEADLINE / "tables" / "summary.csv")["Answer"]
    assert "log employment" in answer, "one firm dominates log sales, and only those"
    assert "first appearance is taken as its birth" in answer


@pytest.mark.parametrize("study", contracts())
def test_each_study_declares_all_that_its_exhibits_read(study):
    assert set(contracts()[study].aggregates) <= set(declared.declaration(study).tables)


def declaring(monkeypatch, **names):
    module = ModuleType("release")
    vars(module).update(names, __spec__=part(OTHER, "release").__spec__)
    monkeypatch.setitem(sys.modules, f"firmdyn.studies.{OTHER}.release", module)


def test_a_study_that_declares_nothing_releases_nothing(monkeypatch, results, tmp_path):
    declaring(monkeypatch)
    export(results, tmp_path / "export", studies=[OTHER], exhibits=["table_3"])
    assert not (tmp_path / "export" / "firms").exists()
    assert "declares nothing" in (tmp_path / "export" / "checker" / "withheld.csv").read_text()


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"SINGLE_VALUE": {}}, "Did you mean 'SINGLE_VALUES'"),
        ({"MODELED": ()}, "Did you mean 'MODELLED'"),
        ({"COUNTS": {"estimate": ["n_firms"]}}, "Did you mean 'estimates'"),
        ({"COUNTS": {"estimates": ["nfirms"]}}, "Did you mean 'n_firms'"),
    ],
)
def test_a_misspelt_declaration_is_an_error(monkeypatch, results, tmp_path, names, message):
    declaring(monkeypatch, AGGREGATES=("estimates", "dropped"), **names)
    with pytest.raises(InputError, match=message):
        export(results, tmp_path / "export")
