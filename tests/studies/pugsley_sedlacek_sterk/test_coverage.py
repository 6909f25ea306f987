"""How often the 95% intervals hold the truth, from the panel on, so that the fixed effects are estimated too."""

import numpy as np
import pandas as pd
import pytest

from firmdyn.inference.bootstrap import summarise_draws
from firmdyn.inference.seeds import stream
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import sample_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.resample import bootstrap_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.terms import term_names, term_values
from firmdyn.studies.pugsley_sedlacek_sterk.model import PARAMETERS
from firmdyn.studies.pugsley_sedlacek_sterk.sample import build_sample
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Simulation
from firmdyn.studies.pugsley_sedlacek_sterk.simulate import simulate

TERMS = [*PARAMETERS, "ex_ante_share.0", "ex_ante_share.9", "ex_ante_share.19"]


def coverage(process, replications, firms, intervals):
    truth = dict(zip(term_names(19), term_values(process, 19), strict=True))
    frames = []
    for replication in range(replications):
        panel = simulate(process, firms, Simulation(), stream(1, "coverage", replication), exit_rate=0.0594)
        frames.append(intervals(build_sample(panel).rows, replication))
    found = pd.concat(frames).query("term in @TERMS")
    found["truth"] = found["term"].map(truth)
    found["covered"] = found["truth"].between(found["ci_low"], found["ci_high"])
    table = found.groupby(["group", "term"])[found.columns.intersection(["truth", "estimate", "covered"])].mean()
    print(table.round(4).to_string())
    return table["covered"]


@pytest.mark.slow
def test_sandwich_intervals_cover(process):
    covered = coverage(process, 1000, 20_000, lambda rows, _: fit_groups(sample_moments(rows), ["baseline"]).estimates)
    assert covered.between(0.92, 0.97).all()


@pytest.mark.slow
def test_bootstrap_intervals_cover(process):
    def intervals(rows, replication):
        rows = rows.assign(balanced=np.nan)  # one panel, to halve the time
        draws = bootstrap_groups(rows, draws=range(39), seed=replication, models=["baseline"])
        return summarise_draws(draws).rename(columns=lambda name: name.removeprefix("bootstrap_"))

    replications = 300
    covered = coverage(process, replications, 20_000, intervals)
    assert 0.92 <= covered.mean() <= 0.97
    assert (abs(covered - 0.95) < 3 * np.sqrt(0.95 * 0.05 / replications)).all()
