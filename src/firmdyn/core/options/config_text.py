"""Parse a config's YAML, and explain its mistakes in plain words."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from firmdyn.core.errors import InputError

_MERGE, _TEXT = "tag:yaml.org,2002:merge", "tag:yaml.org,2002:str"
_EXPECTED = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "string": "a name or other text",
    "path": "a path",
    "list": "a list, such as [a, b]",
    "tuple": "a list, such as [a, b]",
    "dict": "keys with values, such as {key: value}",
    "model": "keys with values, such as {key: value}",
}
_LIMITS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


class _Loader(yaml.SafeLoader):
    """A YAML loader that keeps keys as text, and also NO, on and 007, which may be a country, a column and a code."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                key.tag, line = _TEXT, key.start_mark.line + 1
                if key.value in lines:
                    raise InputError(f"{key.value!r} is given twice, on lines {lines[key.value]} and {line}. Keep one.")
                lines[key.value] = line
        return super().construct_mapping(node, deep)

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        is_word = kind is yaml.ScalarNode and re.fullmatch(r"(?i)yes|no|on|off|0\d+", value)
        return _TEXT if is_word else super().resolve(kind, value, implicit)


def _syntax_advice(error: yaml.YAMLError, text: str) -> str:
    marks = [getattr(error, name, None) for name in ("problem_mark", "context_mark")]
    lines = text.splitlines() or [""]
    numbers = [min(mark.line, len(lines) - 1) for mark in marks if mark]
    if not numbers:
        return ": this is not text in UTF-8. Save it so."
    for number in numbers:
        line, place = lines[number], f", line {number + 1}: "
        if "\t" in line:
            return f"{place}it has a tab. Indent with spaces."
        if "\u00a0" in line:
            return f"{place}it has a no-break space, as text from a web page does. Type its spaces again."
        if re.search(r'"[^"]*\\', line):
            return f"{place}a backslash has a meaning in double quotes. Use single quotes, or / in a path."
        if found := re.fullmatch(r"""[\s-]*([\w ]+):\s+([,*%@`!>|?-].*|[^'"\[{].*: .*)""", line):
            return f"{place}put the value in quotes: {found[1]}: '{found[2].strip()}'"
    return (
        f", line {numbers[0] + 1}: {lines[numbers[0]].strip()!r} cannot be read. Here and in the lines above, check "
        "the indentation, the space after each colon, and that brackets and quotes are closed. Put a value that "
        "holds punctuation in quotes."
    )


def parse_yaml(text: str | bytes) -> Any:
    """Parse YAML. Unlike in plain YAML, NO and 007 stay text, and a repeated key is refused."""
    return yaml.load(text, _Loader)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    try:
        content = parse_yaml(text)
    except yaml.YAMLError as error:
        raise InputError(f"{path}{_syntax_advice(error, text.decode(errors='replace'))}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys such as `datasets:`. `firmdyn init DIR` writes an example.")
    return content


def in_words(fault: Mapping[str, Any]) -> str:
    """Explain one of pydantic's validation errors, other than an unknown key."""
    kind, known, given = fault["type"], fault.get("ctx", {}), fault["input"]
    if kind == "value_error":
        return str(fault["msg"]).removeprefix("Value error, ")
    if kind in ("missing", "union_tag_not_found"):
        return "this key is needed" if kind == "missing" else "name the `study`"
    if kind in ("too_short", "too_long"):
        limit = f"at least {known['min_length']}" if kind == "too_short" else f"at most {known['max_length']}"
        return f"give {limit}, not {given!r}"
    limits = [f"{words} {known[key]:g}" for key, words in _LIMITS.items() if key in known]
    choices = known.get("expected") or known.get("expected_tags")
    wanted = choices or next(iter(limits), None) or _EXPECTED.get(kind.split("_")[0])
    shown = "empty" if given is None else repr(known.get("tag", given))
    if kind == "string_pattern_mismatch" or not wanted:
        return f"{shown} is not allowed here. `firmdyn init DIR` writes an example"
    return f"it must be {wanted}, not {shown}"
