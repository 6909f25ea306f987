"""Where the names are now by which earlier releases declared and ran a study's steps. `moved` reads this."""

_RETIRED = {
    "huber_pfaffermayr.method.dates": ["build_samples"],
    "klette_raknerud.groups": ["fit_groups"],
    "klette_raknerud.method.describe": ["profiles", "smoothed_components"],
    "klette_raknerud.method.firms_behind": ["with_basis"],
    "klette_raknerud.method.resample": ["bootstrap_groups", "refitting_statistic"],
    "lentz_mortensen.method.observed": ["observe_panel"],
}
NAMES = {
    **{f"studies.{module}:{x}": f"_compat.retired_steps:{x}" for module, names in _RETIRED.items() for x in names},
    **{f"core.contract:{x}": f"_compat.steps:{x}" for x in ("Need", "Shards", "Step", "settings_of", "with_draws")},
    **{f"core.contract:{x}": f"_compat.steps:{x}" for x in ("PANEL", "ENTRY", "Source", "in_folder")},
    "studies.fixed_at_birth.groups:fit_groups": "_compat.retired_steps:fit_groups_at_birth",
    "core.registry:CONVENTIONS": "_compat.conventions:CONVENTIONS",
    "runner.preload:EARLY": "_compat.steps:EARLY",
    **{f"studies.abbring_campbell.study:{x}": f"_compat.released_steps:{x}" for x in ("SAMPLE", "STARTED", "SEARCHED")},
    "studies.lentz_mortensen.study:OBSERVED": "_compat.released_steps:OBSERVED",
    "studies.pugsley_sedlacek_sterk.study:TARGETS": "_compat.released_steps:TARGETS",
}
