"""An expected failure names its exception. Otherwise any crash in the test would pass for that failure."""

import ast
from pathlib import Path

import pytest

TESTS = Path(__file__).parent


def lines_without_raises(source):
    """The lines on which `xfail` is used without a `raises=` argument."""
    nodes = list(ast.walk(ast.parse(source)))
    complete = [x.func for x in nodes if isinstance(x, ast.Call) and any(word.arg == "raises" for word in x.keywords)]
    return [x.lineno for x in nodes if isinstance(x, ast.Attribute) and x.attr == "xfail" and x not in complete]


def test_every_expected_failure_names_its_exception():
    sources = {file.relative_to(TESTS): file.read_text(encoding="utf-8") for file in sorted(TESTS.rglob("*.py"))}
    assert [f"{file}:{line}" for file, source in sources.items() for line in lines_without_raises(source)] == []


@pytest.mark.parametrize(
    ("source", "lines"),
    [
        ("@pytest.mark.xfail\ndef test(): ...", [1]),
        ("pytest.param(1, marks=pytest.mark.xfail(reason='too wide'))", [1]),
        ("pytest.param(1, marks=pytest.mark.xfail(raises=AssertionError))", []),
    ],
)
def test_a_marker_without_raises_is_found(source, lines):
    assert lines_without_raises(source) == lines
