"""Quick guards against what works only on Unix. `make test-windows` runs the product itself."""

import ast
import re
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from firmdyn.core.config import load_config
from firmdyn.core.errors import InputError
from firmdyn.core.resources import workflow_root

ROOT = workflow_root()
UNIX_MODULES = {"fcntl", "grp", "posix", "pty", "pwd", "readline", "resource", "syslog", "termios", "tty"}
UNIX_NAMES = re.compile(
    r"os\.(fork\w*|get(e?[ug]id|pgid|loadavg)|kill\w*|sched_\w+|sysconf|setsid|uname|nice|chown|mkfifo|statvfs|wait[34]?"
    r"|symlink|sync|pread|pwrite|posix_\w+|WNOHANG)|signal\.(SIG(KILL|HUP|ALRM|CHLD|PIPE|QUIT|USR\d)|alarm|setitimer)"
    r"|socket\.(AF_UNIX|\w+_fds)|select\.e?poll|mmap\.(PROT|MAP|MADV)_\w+|tempfile\.NamedTemporaryFile"
)
GUARDED = {
    "compiling.py": {"os.getuid"},  # after a return on Windows
    "machine.py": {"os.sched_getaffinity"},  # behind hasattr
    "preload.py": {  # It starts on Linux only.
        *("os.fork", "os.geteuid", "os.wait", "os.WNOHANG"),
        *("socket.AF_UNIX", "socket.send_fds", "socket.recv_fds"),
    },
}


def lacks_encoding(call):
    name = getattr(call.func, "attr", None)
    if getattr(call.func, "id", None) == "open":
        modes = call.args[1:2]
    elif name == "open":  # The first argument of an archive's or an image's `open` is no literal mode.
        modes = call.args[:1]
    elif name in ("read_text", "write_text", "FileHandler"):
        modes = []
    else:
        return False
    is_text = all(isinstance(mode, ast.Constant) and "b" not in mode.value for mode in modes)
    return is_text and "encoding" not in [keyword.arg for keyword in call.keywords]


def faults(source):
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [node.module or "", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            names = [f"{node.value.id}.{node.attr}"]
        elif isinstance(node, ast.Call) and lacks_encoding(node):
            yield f"no encoding in line {node.lineno}"
        yield from (name for name in names if name in UNIX_MODULES or UNIX_NAMES.fullmatch(name))


@pytest.mark.parametrize(
    "source", ["import fcntl", "from os import getuid", "os.kill(1, 0)", "file.read_text()", "open(name, 'w')"]
)
def test_the_guard_sees_each_kind_of_fault(source):
    assert list(faults(source))


def test_no_module_or_script_needs_unix_or_its_default_encoding():
    files = [*(ROOT / "src").rglob("*.py"), *(ROOT / "workflow").rglob("*.py")]
    found = {file: set(faults(file.read_bytes())) - GUARDED.get(file.name, set()) for file in files}
    assert {file: own for file, own in found.items() if own} == {}


def test_no_rule_needs_a_unix_shell_or_call():
    texts = {file: file.read_text() for file in (ROOT / "rules").rglob("*.smk")}
    assert [file for file, text in texts.items() if re.search(r"\bshell[:(]", text) or UNIX_NAMES.search(text)] == []


def test_the_slurm_plugin_is_not_installed_on_windows():
    extra = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]["slurm"]
    pins = [pin for pin in (ROOT / "envs" / "requirements.lock").read_text().splitlines() if "slurm" in pin]
    for marker in (Requirement(text).marker for text in extra + pins):
        assert [marker.evaluate({"sys_platform": system}) for system in ("win32", "linux")] == [False, True]


def folders(*names):
    dataset = {"builtin": "EmplUK", "studies": ["huber_pfaffermayr"]}
    return list(load_config({"datasets": dict.fromkeys(names, dataset)}).datasets)


def test_names_that_windows_forbids_are_changed_there_and_only_there(monkeypatch):
    changed = {'a:b*?"|': "a_b____", "x<10": "x(10", "Con": "Con_data", "nul.2": "nul_data.2", "Ltd.": "Ltd_"}
    names = [*changed, "console"]
    assert folders(*names) == names
    monkeypatch.setattr(sys, "platform", "win32")
    assert folders(*names) == folders(*changed.values(), "console") == [*changed.values(), "console"]


@pytest.mark.parametrize(("names", "message"), [(["uk", "UK"], "share a folder"), (["Logs"], "cannot be the name")])
def test_names_that_differ_only_in_case_are_one_on_windows(monkeypatch, names, message):
    monkeypatch.setattr(sys, "platform", "linux")
    assert folders(*names) == names
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match=message):
        folders(*names)
