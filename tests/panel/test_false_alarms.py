"""The checks of a file's meaning must stay silent on clean registers."""

from collections import Counter

import numpy as np
import pytest

from firmdyn.core.config import load_config
from firmdyn.core.resources import published
from firmdyn.reading.data_check import check_panel
from firmdyn.reading.read import read_panel
from firmdyn.simulation import simulated_panel
from firmdyn.studies.fixed_at_birth.sample import build_sample
from firmdyn.studies.fixed_at_birth.settings import Simulation
from firmdyn.studies.fixed_at_birth.simulate import simulate
from tests.panel.registers import register

FINDINGS = {
    "entrants like established firms": "entrants look like established firms",
    "a floor under sizes": "crowd just above a floor",
    "a threshold in fixed_at_birth": "withheld",
    "a refreshed sample": "sample is refreshed",
    "a birth year that is the first year": "too many for a cohort",
    "nominal values": "look nominal",
    "a change of units": "change of units",
    "a shared size": "the same for all firms",
    "bands": "size bands",
    "a person's age": "person's age",
    "an identifier that never repeats": "no firm is seen twice",
    "a code for missing": "code for a missing value",
}


def clean_register(seed):
    """From 10 to 300 births a year and 5 to 15 years, by one of two models, a third of them with ages."""
    rng = np.random.default_rng(seed)
    births, years = round(10 * 30 ** rng.random()), int(rng.integers(5, 16))
    is_whole, has_fat_tails, has_part_years, has_incumbents = (rng.random(4) < [0.5, 0.5, 0.25, 0.75]).tolist()
    if seed % 2:
        panel = register(seed, births=births, years=years, exit_rate=rng.uniform(0.04, 0.15))
        panel["birth_year"] = 1985 + panel["firm"].astype(int) // births
        panel["employment"] = np.ceil(panel["employment"]) if is_whole else panel["employment"]
    else:
        traits = {"whole_workers": is_whole, "fat_tails": has_fat_tails, "part_years": has_part_years}
        options = Simulation(births=births * years, years=years, incumbents=has_incumbents, birth_years=True, **traits)
        panel = simulate(options, rng)
    ages = {"age": panel["year"] - panel["birth_year"]} if seed % 3 == 0 else {}
    return panel.drop(columns="birth_year").assign(**ages)


def findings(panel, path):
    """The names of those that a user would be shown, with the sizes under names that must be guessed."""
    panel.rename(columns={"employment": "emp", "sales": "turnover"}).to_parquet(path)
    read = read_panel(path, guess=True, strict=False)
    reasons = build_sample(read.frame, max_age=3)[0]["reason"]
    said = " ".join([*read.unresolved, *read.notes, *check_panel(read.frame).problems, *reasons])
    return [name for name, words in FINDINGS.items() if words in said]


@pytest.mark.slow
def test_each_finding_is_a_false_alarm_in_under_two_per_cent_of_clean_registers(tmp_path):
    registers = 400
    alarms = Counter(
        name for seed in range(registers) for name in findings(clean_register(seed), tmp_path / "f.parquet")
    )
    print(*(f"{name}: {alarms[name]} of {registers}" for name in FINDINGS), sep="\n")
    assert {name: count for name, count in alarms.items() if count >= 0.02 * registers} == {}


def test_faults_put_into_a_clean_register_are_counted_as_findings(tmp_path):
    panel, path = register(births=150), tmp_path / "f.parquet"
    assert findings(panel, path) == []
    census = panel.query("employment >= 12").eval("sales = sales * 1.2 ** (year - 2000)")
    assert findings(census, path) == ["a floor under sizes", "nominal values"]


DEFAULT = load_config({})


@pytest.mark.parametrize("name", [name for name, dataset in DEFAULT.datasets.items() if dataset.simulation])
def test_the_default_runs_simulations_raise_no_warning(name):
    simulation = DEFAULT.datasets[name].simulation
    options = simulation.model_dump(mode="json", exclude={"study"})
    panel, _ = simulated_panel(simulation.study, published(simulation.study), options, DEFAULT.seed)
    found = check_panel(panel)
    assert found.warnings == []
    assert [problem for problem in found.problems if not problem.endswith("values change over 10-fold.")] == []
