"""Comparing registers from their releases."""

import io
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

import firmdyn
from firmdyn.cli import main
from firmdyn.core.resources import workflow_root
from firmdyn.disclosure.export import export
from tests.disclosure.planted import write_run

STUDY = "fixed_at_birth"
SETTINGS = {"measures": ["employment"], "checks": False, "forecasts": False, "starts": 8, "age": 5, "max_age": 6}
SETTINGS |= {"part_years": False, "shocks_by_size": False, "threshold": False}
OWN = f"firms/{STUDY}"


@pytest.fixture(scope="module")
def panels():
    shared = {"firms": 3000, "years": 10, "incumbents": False, "birth_years": True}
    return {
        name: firmdyn.simulate(seed=seed, process={"var_theta": variance}, **shared).assign(
            firm=lambda rows, name=name: name + rows["firm"].astype("str"), region=name
        )
        for name, seed, variance in (("north", 1, 0.3), ("south", 2, 0.5))
    }


@pytest.fixture(scope="module")
def exports(panels, tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases")
    for name, panel in panels.items():
        results = write_run(folder / f"{name}_run", panel, {STUDY: SETTINGS, "demography": {}})
        export(results, folder / name, **{"content": "headline"} if name == "north" else {"exhibits": WANTED})
    return folder / "north", folder / "south"


WANTED = ["estimates", "share_curves"]


def changed(folder, target, change=lambda rows: rows, without=(), dataset="firms"):
    """The release with its estimates changed, and only as CSV."""
    with zipfile.ZipFile(folder / "release.zip") as old, zipfile.ZipFile(target, "w") as new:
        for name in (name for name in old.namelist() if not name.endswith((".parquet", *without))):
            content = old.read(name)
            if name == f"{OWN}/estimates.csv":
                content = change(pd.read_csv(io.BytesIO(content))).to_csv(index=False)
            new.writestr(name.replace("firms/", f"{dataset}/"), content)
    return target


def numbers(rows):
    return rows.set_index("term")[["estimate", "ci_low", "ci_high"]]


def test_two_releases_give_the_p_values_of_one_run_by_group(panels, exports):
    together = firmdyn.estimate(pd.concat(panels.values()), by="region", seed=1, threads=1, **SETTINGS).tidy()
    terms = ["equal_shares.p_value", "equal_foreseen.p_value", "share_difference.south", "foreseen_difference.south"]
    found = firmdyn.compare(*exports)
    ours, theirs = (numbers(rows).loc[terms] for rows in (found.tidy(), together))
    print(ours, theirs, sep="\n")
    assert theirs["estimate"].iloc[:2].between(1e-4, 0.9).all(), "a p-value at 0 or 1 would show nothing"
    np.testing.assert_allclose(ours["estimate"].iloc[:2], theirs["estimate"].iloc[:2], rtol=0.01)
    np.testing.assert_allclose(ours.iloc[2:], theirs.iloc[2:], atol=5e-4)
    assert found.warnings == []


def test_the_command_writes_one_table_and_one_figure(exports, tmp_path, capsys):
    assert main(["compare", str(exports[0] / "release.zip"), str(exports[1]), "--out", str(tmp_path)]) == 0
    assert sorted(file.suffix for file in tmp_path.iterdir()) == [".csv", ".html", ".pdf", ".png", ".tex"]
    table = pd.read_csv(tmp_path / "comparison.csv").set_index("Register")
    assert table.index.tolist() == ["north", "south", "All equal (p-value)", "north less south"]
    assert (
        table.loc[["north", "south"], ["Foreseen", "Fixed at birth", "Entry rate", "Exit rate"]].notna().all(axis=None)
    )
    assert "firms.parquet" in capsys.readouterr().out


def test_unlike_treatments_and_a_distortion_are_warned_of(exports, tmp_path):
    def change(rows):
        rows.loc[rows["term"].isin(["part_years", "industry_effects"]), "estimate"] = 1
        rows.loc[rows["term"] == "headline_age", "estimate"] = 4
        rows.loc[rows["term"] == "ex_ante_share.4", "status"] = "distorted: no firm exits"
        added = [rows.head(1).assign(term=term, estimate=1) for term in ("is_weighted", "observed_part.legal_form")]
        return pd.concat([rows[rows["term"] != "is_weighted"], *added]).assign(model="sales")

    said = " ".join(firmdyn.compare(changed(exports[0], tmp_path / "east.zip", change), exports[1]).warnings)
    expected = ["age 4 (east); age 5 (south)", "sales (east); employment (south)", "legal_form (east); none (south)"]
    expected += ["in part years", "in industry effects", "in sampling weights", "distorted: no firm exits"]
    assert [words for words in expected if words not in said] == []
    assert "seem to be the same firms" in firmdyn.compare(exports[0], exports[0]).summary()


def test_an_earlier_headline_is_shown_and_says_what_was_approximated(exports, tmp_path):
    def only_shares(rows):
        return rows[rows["term"].str.startswith("ex_ante")].drop(columns=["std_error", "size_name", "unit_name"])

    old = changed(exports[0], tmp_path / "old.zip", only_shares, without=["share_curves.csv", "demography.csv"])
    found = firmdyn.compare([old, exports[1]])
    tests = found.tidy().set_index("term")
    assert tests.loc["equal_foreseen.p_value", "status"].startswith("not tested")
    assert 0 < tests.loc["equal_shares.p_value", "estimate"] < 1
    assert found.table["Age"][0] == 5
    assert all(words in found.summary() for words in ("half parabolas", "left out of that test", "were treated"))


def test_the_estimates_of_an_earlier_version_are_compared(exports, tmp_path):
    with tarfile.open(workflow_root() / "tests" / "released" / "results_397b982.tar.xz") as stored:
        content = stored.extractfile(f"results/{OWN}/estimates.parquet").read()
    with zipfile.ZipFile(tmp_path / "old.zip", "w") as archive:
        archive.writestr(f"{OWN}/estimates.parquet", content)
    found = firmdyn.compare(tmp_path / "old.zip", exports[1])
    assert found.table["Fixed at birth"].notna().all()
    assert "no likelihood curve" in found.summary()


def test_names_from_a_release_are_only_text(exports, tmp_path):
    name = "=<b>$\\input{x}^^_%\x1b"
    odd = changed(exports[0], tmp_path / "odd.zip", lambda rows: rows.assign(size_name=name), dataset=name)
    found = firmdyn.compare(odd, exports[1], names=[name, "all"], out=tmp_path / "out")
    csv, tex, html = ((tmp_path / "out" / f"comparison.{suffix}").read_text() for suffix in ("csv", "tex", "html"))
    assert "<b>" not in html
    assert "\\input" not in tex
    assert not pd.read_csv(io.StringIO(csv), dtype="str").map(lambda x: str(x).startswith("=")).any(axis=None)
    assert "\x1b" not in found.summary()
    assert sorted(file.name for file in tmp_path.iterdir()) == ["odd.zip", "out"]


def test_what_is_no_release_gets_a_plain_error(exports, tmp_path, capsys):
    (tmp_path / "text.zip").write_text("firm,year\n")
    (tmp_path / "cut.zip").write_bytes((exports[0] / "release.zip").read_bytes()[:3000])
    for name, member in {"other.zip": "notes.txt", "damaged.zip": f"{OWN}/estimates.parquet"}.items():
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr(member, "words")
    changed(exports[0], tmp_path / "edited.zip", lambda rows: rows.drop(columns="term"))
    cases = {"text.zip": "no whole zip", "cut.zip": "no whole zip", "other.zip": "is no release", "absent": "no file"}
    cases |= {"damaged.zip": "is damaged", "edited.zip": "is damaged"}
    cases |= {exports[0].with_name("north_run") / "results": "not screened"}
    for name, words in cases.items():
        assert main(["compare", str(exports[0]), str(tmp_path / name), "--out", str(tmp_path / "out")]) == 2
        assert words in capsys.readouterr().err, name
    assert not (tmp_path / "out").exists()
    for options, words in [({}, "needs two"), ({"names": ["a", "b"]}, "one name for each")]:
        with pytest.raises(firmdyn.InputError, match=words):
            firmdyn.compare(exports[0], **options)
    with pytest.raises(firmdyn.InputError, match="They have: employment"):
        firmdyn.compare(*exports, measure="sales")
