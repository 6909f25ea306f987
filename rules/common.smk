# The checked config, and what all rules share.

import functools
import hashlib
import os
import posixpath
import re
from pathlib import Path

from firmdyn._compat.moved import MOVED
from firmdyn.core import contract
from firmdyn.core._wanted import Wanted
from firmdyn.core.columns import SIZES, STANDARD
from firmdyn.core.config import SOURCES, load_config, paths_in, with_paths
from firmdyn.core.contract import numbered
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.plan import CROSS_EXAMINATION, DATA_CHECK, FAILURES_FILE, OVERVIEW, OVERVIEW_FIGURE, OVERVIEW_TABLES
from firmdyn.core.plan import HEADLINE_FIGURE, MACROS_FILE, PLAN_FILE, Part, Plan, with_captions
from firmdyn.core.registry import HEADLINE, contracts, studies
from firmdyn.core.resources import published, workflow_root
from firmdyn.core.storage import column_names, count_rows
from firmdyn.reading.files import list_files
from firmdyn.runner._inputs import planned_contents
from firmdyn.runner.digests import PACKAGE, code_digest, file_digest
from firmdyn.runner.lifecycle import before_jobs, refusing, report_what_finished, take_over
from firmdyn.runner.watch import watch_jobs
from firmdyn.studies.fixed_at_birth.settings import USUAL_MEASURES

with refusing():
    CONFIG = load_config(config, workflow.configfiles)
    take_over(workflow)

ROOT = workflow_root()
RESULTS = "" if CONFIG.results == "." else posixpath.join(CONFIG.results.replace(os.sep, posixpath.sep), "")
DATASET = f"{RESULTS}{{dataset}}"
PANEL = f"{DATASET}/panel.parquet"
ENTRY = f"{DATASET}/entry.parquet"
ENVIRONMENT = str(ROOT / "envs" / "firmdyn.yaml")
os.environ.update(FIRMDYN_ROOT=str(ROOT), FIRMDYN_PATH=str(PACKAGE.parent))  # for envs/firmdyn.yaml and envs/link

ANY_DATASET = f"(?!(?:{OVERVIEW}|{CROSS_EXAMINATION})/)[^/]+"


wildcard_constraints:
    dataset=ANY_DATASET,
    start=r"\d+",
    first=r"\d+",
    last=r"\d+",
    part=r"\d+",
    parts=r"\d+",


include: "common/settings.smk"
include: "common/staleness.smk"
include: "common/targets.smk"
include: "common/resources.smk"
include: "common/blocks.smk"
include: "common/fixed_at_birth.smk"


# For each study, a function from a data set's name to its result files, in the report's order.
STUDY_RESULTS = {name: declared_results(study) for name, study in contracts().items()}
