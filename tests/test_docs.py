"""The docs against the product. Outside the tutorial, `console` blocks need a clone or a cluster, and are not run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from firmdyn.core.config import load_config
from firmdyn.core.registry import studies
from firmdyn.core.resources import workflow_root
from tests.test_layout import OWN_STUDIES

PAGES = [*workflow_root().glob("*.md"), *sorted((workflow_root() / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def having(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@having("yaml")
def test_every_config_is_valid(page):
    for block in blocks(page, "yaml"):
        assert load_config(yaml.safe_load(block)).datasets


def test_every_link_leads_to_a_file():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())]
    assert len(links) > 20
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_every_link_to_a_section_finds_its_heading():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text()):
            headings = re.findall(r"^#+ (.+)", (page.parent / file if file else page).read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], page.name


@pytest.mark.parametrize("study", OWN_STUDIES)
def test_a_study_s_page_names_every_setting(study):
    page = (workflow_root() / "docs" / "studies" / f"{study}.md").read_text()
    assert [key for key in studies()[study].Settings.model_fields if key != "by" and f"`{key}`" not in page] == []


def test_the_python_example_runs(capsys):
    exec(blocks(workflow_root() / "docs" / "python.md", "python")[0], {})
    said = capsys.readouterr().out
    assert "was fixed at birth" in said
    assert "By the paper's method" in said


def test_the_tutorial_runs_and_says_what_it_quotes(tmp_path, monkeypatch):
    page = workflow_root() / "docs" / "tutorial.md"
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    shown = names["result"].tables["variants"].set_index("Result").loc["Foreseen", "(1) main"]
    assert f"| Foreseen | {float(shown):.2f} " in page.read_text()
    statuses = []
    for command, *quoted in map(str.splitlines, blocks(page, "console")):
        program, *words = command.removeprefix("$ ").split()
        done = subprocess.run([Path(sys.executable).with_name(program), *words], capture_output=True, text=True)
        said = " ".join((done.stdout + done.stderr).split())
        assert [line for line in quoted if line.strip() not in said] == []
        statuses.append(done.returncode)
    assert statuses == [0, 2, 0, 0]
    assert any("59%" in file.read_text() for file in (tmp_path / "export").rglob("*.html"))


@pytest.mark.slow
@having("sh")
def test_every_command_runs_as_written(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "".join(blocks(page, "sh"))
    subprocess.run(["bash", "-euc", script], cwd=tmp_path, env={**os.environ, "PATH": path}, check=True)
