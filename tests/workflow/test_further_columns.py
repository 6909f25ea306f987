import pandas as pd

from firmdyn import simulate


def test_a_weight_is_a_caution_until_it_is_used_and_then_the_other_studies_are_unweighted(firmdyn, tmp_path):
    panel = simulate(firms=800, years=8)[["firm", "year", "employment"]]
    panel = panel.assign(tfp=panel["employment"] ** 0.5, weight=1 + pd.factorize(panel["firm"])[0] % 3)
    panel.to_csv(tmp_path / "f.csv", index=False)
    words = ["run", "f.csv", "--study", "fixed_at_birth", "--study", "huber_pfaffermayr", "--cores", 1]
    words += ["--set", "measures=tfp", "--set", "checks=false", "--set", "starts=4", "--set", "draws=19"]
    report, caution = tmp_path / "results/report.html", "looks like a sampling weight"

    assert caution in " ".join(firmdyn(*words, cwd=tmp_path).stdout.split())
    assert caution in report.read_text()

    firmdyn(*words, "--set", "weights=weight", cwd=tmp_path)
    assert caution not in report.read_text()
    assert (pd.read_parquet(tmp_path / "results/f/panel.parquet").dtypes[["tfp", "weight"]] == "float64").all()
    for study, is_unweighted in (("huber_pfaffermayr", True), ("fixed_at_birth", False)):
        summary = (tmp_path / "results/f" / study / "tables/summary.csv").read_text()
        assert ("This study is unweighted" in summary) == is_unweighted
    assert "This study is unweighted" in (tmp_path / "results/overview/tables/answers.csv").read_text()


def test_a_built_in_panel_names_a_column_that_it_lacks(firmdyn, tmp_path):
    (tmp_path / "c.yaml").write_text("datasets: {uk: {builtin: EmplUK, studies: {fixed_at_birth: {weights: capitol}}}}")
    assert "Did you mean 'capital'?" in " ".join(firmdyn("run", "c.yaml", cwd=tmp_path, status=2).stderr.split())
