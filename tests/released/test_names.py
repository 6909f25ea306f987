"""A program written against any release keeps working."""

import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from firmdyn._compat.moved import MOVED
from firmdyn.runner.digests import imported_files

pytestmark = pytest.mark.filterwarnings("ignore:firmdyn.* has moved to:DeprecationWarning")

RELEASED = {}
for file in sorted(Path(__file__).parent.glob("names_*.txt")):
    for module, *names in map(str.split, file.read_text().splitlines()[1:]):
        RELEASED[module] = list(dict.fromkeys([*RELEASED.get(module, ()), *names]))


def found(module, name):
    owner, _, member = name.partition(".")
    owner = pkgutil.resolve_name(f"{module}:{owner}")
    if member in getattr(owner, "model_fields", ()) or member in getattr(owner, "__annotations__", ()):
        return None
    return getattr(owner, member) if member else owner


def check_calls(function, arguments):
    """Each way to call it then must bind now, and give each argument to the parameter of its name."""
    signature = inspect.signature(getattr(function, "py_func", function))
    star = next((place for place, name in enumerate(arguments) if name.startswith("*")), len(arguments))
    names = [name.rstrip("=") for name in arguments if not name.startswith("*")]
    bind = signature.bind_partial if any(name.startswith("**") for name in arguments) else signature.bind
    bound = bind(*names[:star], **{name: name for name in names[star:]}).arguments
    assert [bound.get(name) for name in names[:star]] == names[:star], f"now {signature}"
    required = [name for name in arguments if name[0] != "*" and name[-1] != "="]
    bind(**dict.fromkeys(required))


@pytest.mark.parametrize("module", RELEASED)
def test_every_name_is_there_and_takes_its_arguments(module):
    pkgutil.resolve_name(f"{module}:")
    broken = {}
    for entry in RELEASED[module]:
        name, is_called, arguments = entry.removesuffix(")").partition("(")
        try:
            thing = found(module, name)
            if is_called:
                check_calls(thing, arguments.split(",") if arguments else [])
        except (AttributeError, TypeError, AssertionError) as error:
            broken[entry] = str(error).splitlines()[0]
    assert broken == {}


@pytest.mark.parametrize("old", MOVED)
def test_an_old_import_gives_the_thing_itself_and_a_digest_follows_it(old, tmp_path):
    assert pkgutil.resolve_name(old) is pkgutil.resolve_name(MOVED[old])
    module, _, name = old.partition(":")
    (tmp_path / "script.py").write_text(f"from {module} import {name}" if name else f"import {module}")
    home = pkgutil.resolve_name(MOVED[old].partition(":")[0])
    assert Path(home.__file__) in imported_files(tmp_path / "script.py")


def imported_in_a_new_process(statement):
    command = [sys.executable, "-W", "always::DeprecationWarning", "-c", statement]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr


def test_an_old_path_warns_of_the_new_one_unless_the_docs_named_it():
    said = imported_in_a_new_process("import firmdyn.lanes")
    assert said.startswith("<string>:1: DeprecationWarning: firmdyn.lanes has moved to firmdyn.numerics.lanes.")
    assert imported_in_a_new_process("from firmdyn.storage import read_parquet; import firmdyn.release.export") == ""
