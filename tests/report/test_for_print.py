import re
from pathlib import Path

import pytest

from firmdyn.core.plan import Part, Plan
from firmdyn.core.storage import Origin
from firmdyn.core.wording import significant
from firmdyn.overview._changes import MEMORY_FILE, Changes
from firmdyn.overview._macros import readable_macros
from firmdyn.overview.answers import Finding
from firmdyn.report._for_print import label_of_file, without_flags
from firmdyn.report.answer import Answer
from firmdyn.report.comparison import compare
from firmdyn.report.figure import Chart, new_figure, write_figures
from firmdyn.report.latex import to_latex
from firmdyn.report.table import Cell, Table

ORIGIN = Origin("user", "firms.csv")


def test_labels_are_safe_and_distinct_wherever_the_results_lie():
    names = ["spain", "a b", "a-b", "a%b", "a:b", "a--b", "東京", "大阪", "é}\\"]
    labels = [label_of_file("tab", Path(name, "study", "tables", "table_1.tex")) for name in names]
    assert labels[0] == "tab:spain:study:table_1"
    assert len(set(labels)) == len(names)
    assert all(re.fullmatch(r"tab:[\w-]+:study:table_1", label, re.ASCII) for label in labels)
    assert label_of_file("tab", Path("/any/where/overview/tables/answers.tex")) == "tab:overview:answers"


def test_a_long_table_has_its_label_once():
    text = to_latex(Table("Long", [{"Age": age} for age in range(100)]), ORIGIN, "tab:long")
    assert text.count(r"\begin{table}") > 1 == text.count(r"\label{tab:long}")


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("It is 5%. Entry is taken as birth: --entry birth settles that.", "It is 5%. Entry is taken as birth."),
        ("Sales look nominal, so name a price index with --deflator. Next.", "Sales look nominal. Next."),
        ("No answer (too old: they are large. If born, use --entry birth).", "No answer (too old: they are large)."),
        ("Set `encoding` (--encoding).", "Set `encoding`."),
        ("a b c: old. If not, use --entry birth; fits badly: by far", "a b c: old. Fits badly: by far"),
        ("The group x --y is small.", "The group x --y is small."),
    ],
)
def test_advice_on_flags_goes_and_the_finding_stays(text, left):
    assert without_flags(text) == left


def test_a_group_that_looks_like_a_flag_stays_text():
    assert "-{}-where" in to_latex(Table("Groups", [{"Group": "--where", "Firms": 3}]), ORIGIN)


def test_text_without_room_runs_across_the_table():
    words = "one two three four five six seven eight nine ten"
    row = {"Quantity": words, **dict.fromkeys("abcde", 1234.5), "Basis": words, "Why": f"{words} {words} {words}"}
    text = to_latex(Table("Wide", [row]), ORIGIN)
    assert text.count("one two three four five") >= 4
    assert r"\multicolumn" in text


def test_numbers_in_sentences_have_no_exponent():
    assert [significant(value, 2) for value in (312.0, 5e-5, 0.25, 0.0, 1e6)] == [
        *("310", "0.00005", "0.25", "0", "1,000,000")
    ]
    assert compare("table_1", "x", 1.0, 1.0, tolerance=312.0, because="").tolerance == "±312"


def test_a_clean_figure_has_its_source_beside_it_until_it_is_drawn_as_usual(tmp_path):
    def written(*kinds):
        figure, _ = new_figure()
        paths = [tmp_path / "firms" / "study" / "figures" / f"one.{kind}" for kind in kinds]
        write_figures({"one": Chart("Figure 1. R&D [%]", "A caption.", figure)}, paths, ORIGIN)
        return figure.get_supxlabel(), paths

    foot, (_, latex, text) = written("pdf", "tex", "txt")
    assert not foot
    assert r"R\&D {[}\%{]}. A caption. Data: the user's file" in latex.read_text()
    assert r"\label{fig:firms:study:one}" in latex.read_text()
    assert str(ORIGIN) in text.read_text()
    assert written("pdf")[0] == str(ORIGIN)
    assert not latex.exists()


def findings(**groups):
    answers = [Answer(group, "", {"ex_ante_share.21": cell}) for group, cell in groups.items()]
    return {"firms": [Finding("abbring_campbell", ORIGIN, answers, answers[0], {})]}


def test_macros_are_readable_and_no_group_takes_another_s():
    def macros(**groups):
        return dict(re.findall(r"newcommand\{\\(\w+)\}\{\\ensuremath\{(.*)\}\}", readable_macros(findings(**groups))))

    found, name = macros(all=Cell(0.5912, ci_low=0.5, ci_high=0.7)), "fdFirmsAbbringExAnteShareTwentyOne"
    assert (found[name], found[f"{name}Low"], found[f"{name}Percent"]) == ("0.591", "0.500", r"59\%")
    alike = {"a+": Cell(0.1), "a-": Cell(0.2)}
    assert len(macros(**alike)) == 4
    assert macros(**alike) == macros(**dict(reversed(alike.items())))
    assert macros(all=Cell(status="withheld: x")) == {}


def test_changes_are_those_of_the_printed_digits_since_the_last_whole_run(tmp_path):
    def run(digest, failure="", **groups):
        part = Part(dataset="firms", name="abbring_campbell", files=[], failure=failure)
        plan = Plan(config={"datasets": {"firms": {}}}, parts=[part], inputs={"firms": [("firms.csv", digest)]})
        changes = Changes(plan, findings(**groups), tmp_path)
        changes.remember()
        return " ".join(line for heading, lines in changes.by_heading.items() for line in (heading, *lines))

    assert run("a", all=Cell(0.5)) == run("a", all=Cell(0.50001)) == ""
    assert "no headline number did" in run("b", all=Cell(0.5))
    for failure in ("A step failed.", ""):
        assert re.search("data changed.*was 0.500, is 0.600", run("c", failure, all=Cell(0.6)))
    assert re.search(r"settings or the code.*is no number \(withheld\)", run("c", all=Cell(status="withheld: x")))
    (tmp_path / MEMORY_FILE).write_text("{")
    assert run("d", all=Cell(0.7)) == ""
