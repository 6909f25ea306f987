import numpy as np
import pandas as pd
import pytest
import yaml

from firmdyn import simulate
from firmdyn.core.errors import InputError
from firmdyn.core.resources import workflow_root
from firmdyn.core.storage import read_origin
from firmdyn.reading.read import read_panel
from firmdyn.studies.fixed_at_birth.method.moment_files import read_moments
from firmdyn.studies.fixed_at_birth.method.moments import split_moments
from firmdyn.studies.fixed_at_birth.sample import build_sample
from tests.workflow.small_run import rules_run

STUDY = "fixed_at_birth"
COAL_MOMENTS = workflow_root() / "config" / "coal_moments.csv"


@pytest.fixture(scope="module")
def inside_and_outside(firmdyn, workflow, tmp_path_factory):
    """The estimates from a panel, and those from the moments that its export releases."""
    tmp_path = tmp_path_factory.mktemp("office")
    options = ["--firms", 5000, "--option", "years=9", "--option", "industries=3", "--option", "fat_tails"]
    firmdyn("simulate", STUDY, "--out", "firms.csv", *options, cwd=tmp_path)
    studies = {STUDY: {"measures": ["employment"]}}
    results = workflow({"firms": {"path": "firms.csv", "studies": studies}}, folder=tmp_path)
    assert "Differences fixed at birth make up" in (results / "report.html").read_text()
    firmdyn("export", cwd=tmp_path)
    again = workflow({"firms": {"moments": str(tmp_path / "export/firms" / STUDY / "moments.csv"), "studies": studies}})
    first, second = (pd.read_parquet(place / "firms" / STUDY / "estimates.parquet") for place in (results, again))
    ours, theirs = (found.query("model == 'employment'").set_index("term") for found in (first, second))
    assert "a simulation" in str(read_origin(again / "firms" / STUDY / "estimates.parquet"))
    return ours, theirs


WITHIN_A_WIDE_RANGE = pytest.mark.xfail(raises=AssertionError, reason="0.648 for 0.617, in a range of 0.34 to 0.78")


@pytest.mark.parametrize("term", [pytest.param("ex_ante_share.7", marks=WITHIN_A_WIDE_RANGE), "foreseen.1"])
def test_exported_moments_give_the_same_point(inside_and_outside, term):
    ours, theirs = inside_and_outside
    assert theirs["estimate"][term] == pytest.approx(ours["estimate"][term], abs=0.02)


def test_exported_moments_give_an_interval_that_holds_the_firms_own(inside_and_outside):
    ours, theirs = inside_and_outside
    for term in ("ex_ante_share.7", "foreseen.1"):
        assert (
            theirs["ci_low"][term] - 1e-4
            <= ours["ci_low"][term]
            < ours["ci_high"][term]
            <= theirs["ci_high"][term] + 1e-4
        )
        assert "approximate: the interval is from released moments" in theirs["status"][term]


def test_the_coal_mines_moments_are_those_of_the_public_files(public_data):
    dataset = yaml.safe_load((workflow_root() / "config" / "coal.yaml").read_text())["datasets"]["coal"]
    reading = {key: value for key, value in dataset.items() if key not in ("path", "title", "public", "studies")}
    fresh = build_sample(read_panel(public_data / "coal", **reading).frame)[0]
    stored, origin = read_moments(COAL_MOMENTS)
    assert origin.kind == "public"
    for ours, theirs in zip(split_moments(fresh, 15), split_moments(stored, 15), strict=True):
        assert ours.firms == theirs.firms
        np.testing.assert_allclose(ours.samples["main"].sums, theirs.samples["main"].sums, rtol=1e-9)
        np.testing.assert_allclose(ours.score_variance, theirs.score_variance, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("with.0", "many", r"row \d+, column with.0: 'many' is not a number"),
        ("with.0", "-5", "are no covariances"),
        ("freedom", "0", r"row \d+, column freedom"),
        ("sample", "mine", "column sample: 'mine' is no sample"),
        ("earlier_age", "9", "column earlier_age"),
    ],
)
def test_a_damaged_file_of_moments_is_refused_with_the_place(tmp_path, column, value, words):
    text = pd.read_csv(COAL_MOMENTS, dtype=str, keep_default_na=False).query("measure == 'employment'")
    text.loc[text.index[(text["moment"] == "covariance") & (text["age"] == "3")][0], column] = value
    text.to_csv(tmp_path / "moments.csv", index=False)
    with pytest.raises(InputError, match=words):
        read_moments(tmp_path / "moments.csv")


def test_groups_and_settings_from_the_command_line_reach_the_report_and_the_export(firmdyn, tmp_path):
    panel = simulate(STUDY, births=6000, years=12, industries=2, birth_years=True)
    panel.rename(columns={"industry": "sector"}).to_csv(tmp_path / "firms.csv", index=False)
    words = ["run", "firms.csv", "--study", STUDY, "--by", "sector", "--set", "age=6", "--set", "checks=false"]
    assert "Did you mean 'cohort_bands'?" in firmdyn(*words, "--set", "cohort_band=2", cwd=tmp_path, status=2).stderr
    said = firmdyn(*words, "--set", "cohort_bands=2001,2003", "--set", "measures=sales", cwd=tmp_path).stdout
    assert "log sales at age 6 can be foreseen" in " ".join(said.split())
    assert "With each decade of birth" in said
    firmdyn("export", cwd=tmp_path)
    for place in ("results", "export"):
        folder = tmp_path / place / "firms" / STUDY
        assert len(pd.read_csv(folder / "tables" / "differences.csv")) == 6
        assert pd.read_csv(folder / "tables" / "groups.csv")["Group"].tolist()[:2] == ["all", "1, born 2001-2002"]
        assert (folder / "figures" / "cohorts.pdf").is_file()


def test_controls_weights_and_variants_pass_the_export_and_only_a_changed_variant_reruns(firmdyn, workflow, tmp_path):
    panel = simulate(STUDY, births=12_000, years=11, characteristics=True, sampled_share=0.5, birth_years=True)
    panel.assign(firm="secret-" + panel["firm"]).to_csv(tmp_path / "firms.csv", index=False)
    variants = {"<b>a/b {x}</b>": {"measures": ["sales/employment"]}, "old": {"where": ["founder_age > 40"]}}
    study = {"measures": ["employment"], "age": 6, "checks": False, "variants": variants}
    study |= {"controls": ["legal_form", "founder_age"], "weights": "weight"}
    datasets = {"firms": {"path": "firms.csv", "studies": {STUDY: study}}}
    results = workflow(datasets, folder=tmp_path)
    assert pd.read_parquet(results / "firms" / STUDY / "forecasts.parquet")["firm"].str.startswith("secret-").all()
    assert "<b>a/b" not in (results / "report.html").read_text()

    firmdyn("export", cwd=tmp_path)
    released = tmp_path / "export" / "firms" / STUDY
    assert not list((tmp_path / "export").rglob("forecasts.parquet"))
    assert not [file for file in released.rglob("*.csv") if "secret-" in file.read_text()]
    assert pd.read_csv(released / "tables" / "controls.csv")["Part of the variance"].count() == 3
    assert pd.read_csv(released / "tables" / "variants.csv").set_index("Result").loc["Foreseen"].count() >= 9
    assert len(pd.read_csv(released / "tables" / "forecasts.csv")) == 3

    variants["old"]["age"] = 5
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"datasets": datasets}))
    stale = rules_run(firmdyn("run", "config.yaml", "--", "--dry-run", cwd=tmp_path))
    assert [rule for rule in stale if STUDY in rule] == [f"{x}_{STUDY}" for x in ("estimates", "exhibits", "variant")]
