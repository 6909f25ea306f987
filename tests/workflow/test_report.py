import csv
import hashlib
import re
import shutil
import subprocess

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from firmdyn.registry import studies
from tests.workflow.small_run import DATASET, GROUPS, SETTINGS, TINY

CLIPPED = """() => [...document.querySelectorAll("table")].filter(table => {
    const frame = table.parentElement, scrolls = getComputedStyle(frame).overflowX == "auto" && innerWidth < 500;
    return table.offsetWidth > frame.clientWidth + 1 && !scrolls;
}).map(table => table.closest("figure").firstElementChild.textContent)"""


@pytest.fixture(scope="module")
def results(small_run):
    return small_run / "results"


def needs(program):
    return shutil.which(program) or pytest.skip(f"needs {program} on the PATH")


def test_the_first_screen_has_every_method_and_the_page_its_provenance(small_run, results):
    page = (results / "report.html").read_text()
    first_screen = page[: page.index("<nav>")]
    assert all(studies()[study].PAPER in first_screen for study in SETTINGS)
    assert re.search(r"their intervals|for want of an interval", first_screen)
    assert hashlib.sha256((small_run / "my {firms}.csv").read_bytes()).hexdigest() in page


def test_the_scorecard_names_a_file_and_an_origin_for_the_53_exhibits(results):
    scorecard = pd.read_csv(results / "overview" / "tables" / "scorecard.csv")
    assert len(scorecard) == 53
    made = scorecard.dropna(subset="Data")
    assert len(made) == 52  # the Monte Carlo table comes with `published: true`
    assert all((results / file).is_file() for file in made["Target file"])
    assert set(made["Data"]) == {"your file", "simulated", "none: the figure says why"}


@pytest.mark.parametrize(("width", "medium"), [(1280, "screen"), (375, "screen"), (718, "print")])
def test_a_browser_shows_it_whole_with_no_network_and_no_error(results, width, medium):
    requests, errors = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=needs("chromium"))
        page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.emulate_media(media=medium)
        page.goto((results / "report.html").as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [page.url]
        assert errors == []
        assert page.evaluate(CLIPPED) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 500)")
        assert all(name in page.inner_text("body") for name in (*GROUPS, TINY, DATASET))
        assert page.locator("b", has_text=re.compile("^R&D")).count() == 0


def test_every_latex_table_compiles_and_stays_on_the_page(results, tmp_path):
    tables = [file.read_text() for file in sorted(results.rglob("*.tex"))]
    assert len(tables) > 50
    start = r"\documentclass{article}\usepackage{booktabs}\textwidth=16cm\textheight=23cm\begin{document}" + "\n"
    (tmp_path / "all.tex").write_text(start + "\\clearpage\n".join(tables) + r"\end{document}")
    done = subprocess.run(
        [needs("pdflatex"), "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert "Float too large" not in log
    assert max(map(float, re.findall(r"\(([\d.]+)pt too wide", log)), default=0) < 56  # 2 cm, within any margin


def test_no_csv_file_has_a_formula(results):
    files = list(results.rglob("*.csv"))
    cells = {cell for file in files for row in csv.reader(file.read_text().splitlines()) for cell in row}
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]


def test_no_name_leads_out_of_the_results_folder(small_run):
    assert {file.name for file in small_run.iterdir()} == {"config.yaml", "my {firms}.csv", "results"}
    assert {file.name for file in (small_run / "results").iterdir()} == {
        DATASET,
        "overview",
        "logs",
        "report.html",
        ".snakemake",
    }
