"""Print the public names of a checkout, for a file of names that `test_names.py` holds later releases to.

python tests/released/record_names.py CHECKOUT > tests/released/names_COMMIT.txt
"""

import ast
import sys
from pathlib import Path

HEADING = "# The public names of a release: each module, then its constants, functions and classes with their members."


def arguments_of(function):
    """In the form `first,second=,*,third=`, where `=` marks an argument that has a default."""
    given = function.args
    positional = [*given.posonlyargs, *given.args]
    required = len(positional) - len(given.defaults)
    names = [argument.arg + "=" * (place >= required) for place, argument in enumerate(positional)]
    if given.vararg or given.kwonlyargs:
        names.append(f"*{given.vararg.arg if given.vararg else ''}")
    pairs = zip(given.kwonlyargs, given.kw_defaults, strict=True)
    names += [argument.arg + "=" * (default is not None) for argument, default in pairs]
    return ",".join([*names, *([f"**{given.kwarg.arg}"] if given.kwarg else [])])


def names_in(body):
    for statement in body:
        if isinstance(statement, ast.FunctionDef):
            decorators = " ".join(map(ast.unparse, statement.decorator_list))
            is_plain = not any(word in decorators for word in ("property", "classmethod", "intrinsic", "validator"))
            yield f"{statement.name}({arguments_of(statement)})" if is_plain else statement.name
        elif isinstance(statement, ast.ClassDef):
            yield statement.name
            yield from (f"{statement.name}.{member}" for member in names_in(statement.body) if member[0] != "_")
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            nodes = (node for target in targets for node in ast.walk(target))
            yield from (node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))


def is_private(path):
    return any(part.startswith("_") for part in path.parts)


if __name__ == "__main__":
    source = Path(sys.argv[1]) / "src"
    print(HEADING)
    for file in sorted(source.rglob("*.py")):
        module = (file.parent if file.stem == "__init__" else file.with_suffix("")).relative_to(source)
        if not is_private(module) and (file.parent / "__init__.py").is_file():
            names = [name for name in names_in(ast.parse(file.read_text(encoding="utf-8")).body) if name[0] != "_"]
            print(".".join(module.parts), *names)
