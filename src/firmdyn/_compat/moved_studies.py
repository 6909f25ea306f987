"""Where the studies' modules of earlier releases are now, and the names that have left them. `moved` reads this."""

_PAPERS = ("klette_raknerud", "abbring_campbell", "huber_pfaffermayr", "lentz_mortensen", "pugsley_sedlacek_sterk")
_DECLARED = {
    "answer:ASSUMES": "assumes",
    "answer:EXAMINED_WITH": "examined_with",
    "simulate:MEASURE": "simulator.measure",
    "simulate:FROM_BIRTH": "simulator.from_birth",
}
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
MODULES = {
    "studies.abbring_campbell.findings": "studies.abbring_campbell.exhibits.claims",
    "studies.abbring_campbell.raw": "studies.abbring_campbell.method.texas.as_panel",
    "studies.abbring_campbell.rows": "studies.abbring_campbell.method.estimate_rows",
    "studies.klette_raknerud.basis": "studies.klette_raknerud.method.firms_behind",
    "studies.lentz_mortensen.checkpoint": "inference.journal",
    "studies.lentz_mortensen.events": "studies.lentz_mortensen.method.event_kernel",
    "studies.lentz_mortensen.files": "studies.lentz_mortensen.method.moment_files",
    "studies.lentz_mortensen.method.slips": "studies.lentz_mortensen.method.conjectured_errors",
    "studies.pugsley_sedlacek_sterk.files": "studies.pugsley_sedlacek_sterk.method.moment_files",
    "studies.pugsley_sedlacek_sterk.structural.figures": "studies.pugsley_sedlacek_sterk.exhibits.structural_figures",
    "studies.pugsley_sedlacek_sterk.structural.tables": "studies.pugsley_sedlacek_sterk.exhibits.structural_tables",
}
MODULES |= {
    f"studies.{study}.{module}": f"studies.{study}.{room}.{module}"
    for (study, room), modules in _ROOMS.items()
    for module in modules.split()
}
NAMES = {
    "studies.fixed_at_birth.method.lives:Rows": "studies.fixed_at_birth.method.lives:SizesByYear",
    "studies.abbring_campbell.answer:FITS_BADLY": "_compat.retired:FITS_BADLY",
    "studies.abbring_campbell.answer:MISFIT": "studies.abbring_campbell.method.misfit:MISFIT",
    "studies.abbring_campbell.method.fit:best_fit": "_compat.retired_studies:best_fit",
    "studies.abbring_campbell.method.texas.bars:steps_table": "studies.abbring_campbell.exhibits.texas:steps_table",
    "studies.huber_pfaffermayr.method.describe:BINS": "_compat.retired:BINS",
    "studies.huber_pfaffermayr.release:MODELLED": "_compat.retired:HUBER_MODELLED",
    "studies.klette_raknerud.release:COUNTS": "_compat.retired:KLETTE_COUNTS",
    "studies.klette_raknerud.release:SINGLE_VALUES": "_compat.retired:KLETTE_SINGLE_VALUES",
    "studies.lentz_mortensen.exhibits.comparison:EXTRA_YEAR": "_compat.retired:EXTRA_YEAR",
    "studies.lentz_mortensen.exhibits.comparison:LEVEL": "_compat.retired:LEVEL",
    "studies.lentz_mortensen.exhibits.lookup:LOCAL_ERROR": "studies.lentz_mortensen.method.terms:LOCAL_ERROR",
    "studies.lentz_mortensen.exhibits.lookup:MAIN_TERMS": "studies.lentz_mortensen.method.terms:MAIN_TERMS",
    "studies.lentz_mortensen.exhibits.lookup:MISSED": "studies.lentz_mortensen.method.terms:MISSED",
    "studies.lentz_mortensen.exhibits.lookup:MOMENT": "studies.lentz_mortensen.method.terms:MOMENT",
    "studies.lentz_mortensen.exhibits.lookup:WITH_ENTRY": "studies.lentz_mortensen.method.terms:WITH_ENTRY",
    "studies.lentz_mortensen.method.event_kernel:exponential_power": "_compat.retired:exponential_power",
    "studies.lentz_mortensen.method.identification:local_errors": "_compat.retired_studies:local_errors",
    "studies.lentz_mortensen.method.search:ATTEMPTS": "studies.lentz_mortensen.method.problem:ATTEMPTS",
    "studies.lentz_mortensen.method.search:SPREAD": "studies.lentz_mortensen.method.problem:SPREAD",
    "studies.lentz_mortensen.release:MODELLED": "_compat.retired:LENTZ_MODELLED",
    "studies.pugsley_sedlacek_sterk.release:MODELLED": "_compat.retired:PUGSLEY_MODELLED",
}
"""The module that a name has left is given by its present path."""
_RENAMED = {
    "abbring_campbell.exhibits.comparison": {"repeats": "replicate_simulation"},
    "abbring_campbell.method.implied": {"unselected": "mean_and_sd_without_exit"},
    "abbring_campbell.method.precision": {"Precision": "SamplingVariance"},
    "abbring_campbell.method.texas.amend": {"settle": "resolve_amendments"},
    "lentz_mortensen.exhibits.comparison": {"SLIPS": "WITH_CONJECTURED_ERRORS"},
    "lentz_mortensen.method.conjectured_errors": {
        "with_slips": "with_conjectured_errors",
        "rates_with_slip": "growth_with_conjectured_error",
    },
}
"""Names that changed within their module."""
NAMES |= {
    f"studies.{module}:{old}": f"studies.{module}:{new}"
    for module, names in _RENAMED.items()
    for old, new in names.items()
}
NAMES |= {f"studies.{x}.{old}": f"studies.{x}.study:STUDY.{new}" for x in _PAPERS for old, new in _DECLARED.items()}
for _study in ("fixed_at_birth", *_PAPERS):
    MODULES |= {f"studies.{_study}.{kind}": f"studies.{_study}.exhibits.{kind}" for kind in ("tables", "figures")}
    NAMES[f"studies.{_study}.release:exhibits"] = f"studies.{_study}.exhibits.assemble:exhibits"
