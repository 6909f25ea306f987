import csv
import hashlib
import re
import shutil
import subprocess
from itertools import pairwise
from urllib.parse import unquote

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from firmdyn.core.registry import studies
from tests.workflow.small_run import DATASET, GROUPS, SETTINGS, TINY

CLIPPED = """() => [...document.querySelectorAll("table")].filter(table => {
    const frame = table.parentElement, scrolls = getComputedStyle(frame).overflowX == "auto" && innerWidth < 500;
    return table.offsetWidth > frame.clientWidth + 1 && !scrolls;
}).map(table => table.closest("figure").firstElementChild.textContent)"""
EMPTY_COLUMNS = """() => [...document.querySelectorAll("table")].flatMap(table =>
    [...table.tHead.rows[0].cells].filter((_, column) =>
        [...table.tBodies].flatMap(body => [...body.rows]).every(row => !row.cells[column]?.textContent.trim())
    ).map(cell => table.closest("figure").firstElementChild.textContent + ": " + cell.textContent))"""


@pytest.fixture(scope="module")
def results(small_run):
    return small_run / "results"


def needs(program):
    return shutil.which(program) or pytest.skip(f"needs {program} on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=needs("chromium"))


def opened(browser, results, **options):
    page = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True, **options)
    page.goto((results / "report.html").as_uri())
    return page


def test_the_page_opens_on_the_answer_and_is_short(browser, results):
    page = opened(browser, results)
    assert len(page.inner_text("#answer").split()) <= 120
    assert page.locator("#answer").bounding_box()["height"] <= 800
    assert (page.locator("#answer .share").count(), page.locator("#answer img").count()) == (2, 1)
    assert page.locator("#answer li").count() <= 3
    assert page.evaluate("document.documentElement.scrollHeight") < 8000
    page.locator("#provenance").evaluate("target => target.parentElement.scrollIntoView()")
    assert 0 <= page.locator("nav a").first.bounding_box()["y"] < 800


def test_without_scripts_a_link_unfolds_its_target(browser, results):
    page = opened(browser, results, java_script_enabled=False)
    assert not page.locator("#provenance").is_visible()
    page.click("nav >> text=Provenance")
    expect(page.locator("#provenance")).to_be_visible()


def test_every_link_leads_somewhere_and_the_structure_is_sound(browser, results):
    page = opened(browser, results)
    links = page.eval_on_selector_all("a", "links => links.map(link => link.getAttribute('href'))")
    places = page.eval_on_selector_all("[id]", "places => places.map(place => '#' + place.id)")
    assert len(places) == len(set(places))
    assert [link for link in links if link not in places and not (results / unquote(link)).is_file()] == []
    assert {link.rpartition(".")[2] for link in links} >= {"csv", "tex", "pdf"}
    levels = page.eval_on_selector_all("h1, h2, h3, h4", "headings => headings.map(one => +one.tagName[1])")
    assert all(later <= earlier + 1 for earlier, later in pairwise([0, *levels]))
    assert page.locator("img:not([alt]), img[alt=''], th:empty").count() == 0


def test_no_table_has_an_empty_column_and_no_count_of_one_is_plural(browser, results):
    page = opened(browser, results)
    assert page.evaluate(EMPTY_COLUMNS) == []
    assert (
        re.findall(r"(?<![\d.,-])\b1 (?:values|firms|rows|draws|years|groups|cells)\b", page.text_content("main")) == []
    )


def test_the_opening_has_every_method_and_the_page_its_provenance(small_run, results):
    page = (results / "report.html").read_text()
    assert all(studies()[study].PAPER in page[: page.index("<nav>")] for study in SETTINGS)
    assert re.search(r"their intervals|for want of an interval", page[page.index('id="side-by-side"') :])
    assert hashlib.sha256((small_run / "my {firms}.csv").read_bytes()).hexdigest() in page


def test_the_scorecard_names_a_file_and_an_origin_for_the_53_exhibits(results):
    scorecard = pd.read_csv(results / "overview" / "tables" / "scorecard.csv")
    assert len(scorecard) == 53
    made = scorecard.dropna(subset="Data")
    assert len(made) == 52  # the Monte Carlo table comes with `published: true`
    assert all((results / file).is_file() for file in made["Target file"])
    assert set(made["Data"]) == {"your file", "simulated", "none: the figure says why"}


@pytest.mark.parametrize(("width", "medium"), [(1280, "screen"), (375, "screen"), (718, "print")])
def test_a_browser_shows_it_whole_with_no_network_and_no_error(browser, results, width, medium):
    requests, errors = [], []
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.emulate_media(media=medium)
    page.goto((results / "report.html").as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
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
