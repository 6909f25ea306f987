"""Run the script that the param `code` names, for the rules in rules/_compat and those that inherit from them."""

import runpy
import sys

import firmdyn.runner.jobs  # noqa: F401

from firmdyn.core.resources import workflow_root

script = workflow_root() / "workflow" / "scripts" / snakemake.params.code["script"]
sys.path.insert(0, str(script.parent))
runpy.run_path(str(script), {"snakemake": snakemake}, "__main__")
