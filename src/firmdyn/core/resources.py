"""Where the workflow's own files are."""

import copy
import functools
from pathlib import Path
from typing import Any

import yaml


def workflow_root() -> Path:
    """The folder of the Snakefile: inside the package when it is installed from a wheel, else the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1]


def snakefile() -> str:
    """Return the Snakefile's path, for Snakemake's `module` directive."""
    return str(workflow_root() / "Snakefile")


@functools.cache
def _published(study: str) -> dict[str, Any]:
    file = workflow_root() / "config" / "published" / f"{study}.yaml"
    text = file.read_text(encoding="utf-8") if file.is_file() else "{}"
    return yaml.load(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def published(study: str) -> dict[str, Any]:
    """The numbers printed in a study's paper, if it has a file of them."""
    return copy.deepcopy(_published(study))
