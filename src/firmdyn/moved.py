"""Where the modules and names of earlier releases are now. Their old imports keep working through this one table."""

import importlib
import pkgutil
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_PAPERS = ("klette_raknerud", "abbring_campbell", "huber_pfaffermayr", "lentz_mortensen", "pugsley_sedlacek_sterk")
_DECLARED = {
    "answer:ASSUMES": "assumes",
    "answer:EXAMINED_WITH": "examined_with",
    "simulate:MEASURE": "simulator.measure",
    "simulate:FROM_BIRTH": "simulator.from_birth",
}
_ABBRING, _LENTZ, _PUGSLEY = "studies.abbring_campbell", "studies.lentz_mortensen", "studies.pugsley_sedlacek_sterk"
_ROOMS = {
    ("abbring_campbell", "exhibits"): ("comparison lookup recovery"),
    ("abbring_campbell", "method"): (
        "cohort derivative describe fit histories implied kernel likelihood moments nested noise_test precision "
        "resample results specification terms texas texas.amend texas.bars texas.download texas.layouts texas.link "
        "texas.names texas.options texas.read texas.window"
    ),
    ("huber_pfaffermayr", "exhibits"): ("comparison lookup recovery"),
    ("huber_pfaffermayr", "method"): ("describe design equation fit kernel log_gamma monte_carlo resample results"),
    ("klette_raknerud", "exhibits"): ("comparison lookup recovery"),
    ("klette_raknerud", "method"): (
        "components describe ecm fit kalman likelihood patterns posterior resample results specification terms"
    ),
    ("lentz_mortensen", "exhibits"): ("comparison diagnostics labels lookup notes recovery"),
    ("lentz_mortensen", "method"): (
        "coordinates counterfactuals criterion curves descent evaluate ex_ante identification implications law "
        "moments observed printed problem resample results search steady_state targets"
    ),
    ("pugsley_sedlacek_sterk", "exhibits"): ("comparison drawing"),
    ("pugsley_sedlacek_sterk", "method"): (
        "autocovariance distance effects implied moments origins printed profiles resample results structural "
        "structural.calibrate structural.cohort structural.economy structural.equilibrium structural.experiments "
        "structural.firm structural.grid structural.outcomes structural.readings structural.simple structural.targets "
        "terms"
    ),
}
"""Modules that went one folder down under their own names."""
_TABLE = {
    **{
        f"studies.{study}.{module}": f"studies.{study}.{room}.{module}"
        for (study, room), modules in _ROOMS.items()
        for module in modules.split()
    },
    "jobs": "runner.jobs",
    "owner": "runner.locks",
    "preload": "runner.preload",
    "lifecycle": "runner.lifecycle",
    "digests": "runner.digests",
    "overview.misled": "overview.examination_exhibits",
    "overview.scale": "overview.common_scale",
    f"{_ABBRING}.findings": f"{_ABBRING}.exhibits.claims",
    f"{_ABBRING}.raw": f"{_ABBRING}.method.texas.as_panel",
    f"{_ABBRING}.rows": f"{_ABBRING}.method.estimate_rows",
    "studies.klette_raknerud.basis": "studies.klette_raknerud.method.firms_behind",
    f"{_LENTZ}.events": f"{_LENTZ}.method.event_kernel",
    f"{_LENTZ}.files": f"{_LENTZ}.method.moment_files",
    f"{_PUGSLEY}.files": f"{_PUGSLEY}.method.moment_files",
    f"{_PUGSLEY}.structural.figures": f"{_PUGSLEY}.exhibits.structural_figures",
    f"{_PUGSLEY}.structural.tables": f"{_PUGSLEY}.exhibits.structural_tables",
    f"{_LENTZ}.checkpoint": "inference.journal",
    # Names that have left a module. The module goes by its present name.
    "config:Options": "checking:Options",
    "inference.estimates:faults_in": "status:faults_in",
    "errors:failure_in": "runner.records:failure_in",
    "overview.examination:SIZE": "overview.examination_estimates:SIZE",
    "overview.examination:examination_origin": "overview.examination_estimates:examination_origin",
    "overview.examination:known_truth": "overview.examination_estimates:known_truth",
    "panel.formats.typed:read_statistical": "panel.formats.statistical:read_statistical",
    "panel.formats.typed:read_r": "panel.formats.r:read_r",
    "panel.read:LARGEST_LOG": "panel.cleaning:LARGEST_LOG",
    "panel.rows:FOOTER_WITHIN": "panel.non_data:FOOTER_WITHIN",
    "panel.rows:data_rows": "retired:data_rows",
    "panel.rows:check_keys": "retired:check_keys",
    "panel.rows:merge_duplicates": "retired:merge_duplicates",
    "panel.survey:BREAK_IN_LEVEL": "panel.prices:BREAK_IN_LEVEL",
    "panel.values:parse_periods": "retired:parse_periods",
    "release.export:MARK": "retired:MARK",
    "release.export:FOR_THE_CHECKER": "retired:FOR_THE_CHECKER",
    "release.parts:release_part": "retired:release_part",
    "studies.huber_pfaffermayr.method.describe:BINS": "retired:BINS",
    "studies.huber_pfaffermayr.release:MODELLED": "retired:HUBER_MODELLED",
    "studies.klette_raknerud.release:COUNTS": "retired:KLETTE_COUNTS",
    "studies.klette_raknerud.release:SINGLE_VALUES": "retired:KLETTE_SINGLE_VALUES",
    "studies.pugsley_sedlacek_sterk.release:MODELLED": "retired:PUGSLEY_MODELLED",
    f"{_LENTZ}.release:MODELLED": "retired:LENTZ_MODELLED",
    f"{_ABBRING}.answer:MISFIT": f"{_ABBRING}.method.misfit:MISFIT",
    f"{_ABBRING}.answer:FITS_BADLY": "retired:FITS_BADLY",
    f"{_ABBRING}.method.texas.bars:steps_table": f"{_ABBRING}.exhibits.texas:steps_table",
    **{
        f"{_LENTZ}.exhibits.lookup:{x}": f"{_LENTZ}.method.terms:{x}"
        for x in ("LOCAL_ERROR", "MAIN_TERMS", "MOMENT", "WITH_ENTRY", "MISSED")
    },
    f"{_LENTZ}.method.event_kernel:exponential_power": "retired:exponential_power",
    f"{_LENTZ}.exhibits.comparison:EXTRA_YEAR": "retired:EXTRA_YEAR",
    f"{_LENTZ}.exhibits.comparison:LEVEL": "retired:LEVEL",
    f"{_LENTZ}.method.search:SPREAD": f"{_LENTZ}.method.problem:SPREAD",
    f"{_LENTZ}.method.search:ATTEMPTS": f"{_LENTZ}.method.problem:ATTEMPTS",
    **{f"studies.{x}.{old}": f"studies.{x}.study:STUDY.{new}" for x in _PAPERS for old, new in _DECLARED.items()},
}
MOVED = {f"firmdyn.{old}": f"firmdyn.{new}" for old, new in _TABLE.items()}
"""From "module" or "module:name" to the same."""
_LOST_NAMES = {old.partition(":")[0] for old in MOVED if ":" in old}


class _WithMovedNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        def moved(name: str) -> Any:
            if new := MOVED.get(f"{module.__name__}:{name}"):
                return pkgutil.resolve_name(new)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        super().exec_module(module)
        vars(module)["__getattr__"] = moved


class _Finder:
    """An old path gives the very module that the new one gives."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if name in _LOST_NAMES and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _WithMovedNames(name, str(spec.origin))
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def answer_old_imports() -> None:
    sys.meta_path.insert(0, _Finder())
