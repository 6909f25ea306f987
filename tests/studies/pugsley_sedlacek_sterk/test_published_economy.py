import numpy as np
import pandas as pd
import pytest

from firmdyn.studies.pugsley_sedlacek_sterk.exhibits._gaps import public_profiles
from firmdyn.studies.pugsley_sedlacek_sterk.exhibits.structural_figures import structural_charts
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.implied import implied_moments, implied_profiles, printed_fits
from firmdyn.studies.pugsley_sedlacek_sterk.method.profiles import COLUMNS, read_profiles
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.outcomes import RETIMED, outcomes
from firmdyn.studies.pugsley_sedlacek_sterk.method.structural.targets import group_targets


@pytest.fixture(scope="module")
def solved(paper, economy):
    targets = group_targets(implied_moments(paper), implied_profiles(paper))
    return targets, outcomes(targets, pd.DataFrame(), [2.0], given=economy)


def test_one_rule_judges_the_printed_economy_and_every_process(paper, solved):
    status = solved[1].estimates.query("term == 'rmse'").set_index("model")["status"]
    assert status["structural"].startswith("fits badly") and status["structural"].endswith("0.15")
    assert status[RETIMED].startswith("fits badly") and status[RETIMED].endswith("0.06")
    for fits in (printed_fits(paper), fit_groups(implied_moments(paper), ["hopenhayn_rogerson", "melitz"])):
        assert set(fits.estimates.loc[fits.estimates["status"].str.contains("fits badly"), "model"]) == {"melitz"}


def test_the_figures_show_every_autocovariance_the_data_and_the_gaps(paper, solved):
    targets, found = solved
    charts = structural_charts(targets, found.estimates, found.curves, published=paper)
    assert [np.isfinite(line.get_ydata()).sum() for line in charts["figure_5"].figure.axes[0].lines] == [210, 210]
    exits = charts["figure_6"].figure.axes[0]
    assert "US firms" in [line.get_label() for line in exits.lines]
    assert exits.get_title() == charts["figure_7"].figure.axes[0].get_title() == ""
    assert "53%, against 19%" in charts["figure_6"].caption
    assert "about 0.03" in charts["figure_7"].caption and "0.085" in charts["figure_7"].caption


def test_the_stored_public_profiles_are_those_of_the_census_bureaus_file(paper, public_data):
    expected = read_profiles(public_data / "bds2021_fa.csv", ["all"])[COLUMNS].to_numpy()
    assert public_profiles(paper)[COLUMNS].to_numpy() == pytest.approx(expected, rel=1e-3, nan_ok=True)
