import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import InputError
from firmdyn.core.storage import Origin, write_csv
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.moment_files import read_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.moments import sample_moments, split_moments
from firmdyn.studies.pugsley_sedlacek_sterk.method.profiles import read_profiles
from firmdyn.studies.pugsley_sedlacek_sterk.sample import build_sample
from firmdyn.studies.pugsley_sedlacek_sterk.settings import Simulation
from firmdyn.studies.pugsley_sedlacek_sterk.simulate import simulate

CELLS = "age,earlier_age,covariance\n"
BANDS = "first_age,last_age,mean_size,exit_rate\n"
BDS = "year,fage,firms,emp,firmdeath_firms\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "in.csv").write_text(text)
        return tmp_path / "in.csv"

    return write


def test_exported_moments_give_the_same_estimates_and_intervals(process, tmp_path):
    panel = simulate(process, 900, Simulation(years=6, cohorts=2), np.random.default_rng(7), exit_rate=0.1)
    panel["region"] = np.select([panel["firm"] < "004", panel["firm"] < "400"], ["NA", "007"], "=1+1")
    sample = build_sample(panel, by="region")
    moments, origin = sample_moments(sample.rows), Origin("simulation", "a test")
    write_csv(moments, tmp_path / "moments.csv", origin)
    write_csv(sample.profiles, tmp_path / "profiles.csv", origin)
    assert "\n=" not in (tmp_path / "moments.csv").read_text()

    again, stated = read_moments(tmp_path / "moments.csv")
    assert "a simulation, not real firms" in str(stated)
    first, second = (fit_groups(table, ["hopenhayn_rogerson"]).estimates for table in (moments, again))
    assert first["std_error"].max() > 0
    pd.testing.assert_frame_equal(first, second, atol=1e-7)
    profiles, columns = read_profiles(tmp_path / "profiles.csv", []), ["group", "mean_size", "exit_rate"]
    pd.testing.assert_frame_equal(profiles[columns], sample.profiles[columns])


@pytest.mark.parametrize(
    "text",
    [
        "age,0,1\n0,2,1\n1,1,3\n",
        ",0,1\n0,2,\n1,1,3\n",
        "age,0,1\n0,2,1\n1,NA,3\n",
        CELLS + "1,1,3\n0,1,1\n\n0,0,2\n25,25,4\n",
    ],
)
def test_a_matrix_a_triangle_and_a_list_of_cells_read_alike(file, text):
    (part,) = split_moments(read_moments(file(text))[0])
    np.testing.assert_array_equal(part.cells.matrix(), [[2, 1], [1, 3]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cannot be read"),
        (CELLS, "has no rows"),
        ("age,value\n0,1\n", "no column earlier_age or covariance"),
        (CELLS + "0,0,1\n1,0,high\n", "row 3, column covariance: 'high' is not a number"),
        (CELLS + "0.5,0,1\n", "row 2, column age"),
        (CELLS + ",0,1\n", "row 2, column age"),
        (CELLS + "0,0,-1\n", "row 2: .* must be positive"),
        (CELLS + "0,0,1\n1,1,1\n2,2,1\n", "these are correlations"),
        (CELLS + "0,0,1\n1,1,2\n1,0,5\n", "row 4: .* correlation above"),
        ("age,0,1\n0,2,1\n1,0.5,3\n", "ages 1 and 0 differs"),
        ("age,0,1\n0,2,1\n,1,3\n", "row 3, column age"),
        ("panel," + CELLS + "whole,0,0,1\n", "must be balanced or unbalanced"),
    ],
)
def test_a_bad_file_of_moments_is_refused_with_its_place(file, text, message):
    with pytest.raises(InputError, match=message):
        read_moments(file(text))


def test_the_bds_pools_only_years_in_which_every_band_is_complete(file):
    text = BDS + (
        "1980,a) 0,999,999,X\n1980,g) 1 to 5,999,999,999\n"  # ages 4 and 5 were born before the records begin
        "1990,a) 0,100,500,X\n1990,g) 1 to 5,80,800,20\n1990,k) 26+,5,5,5\n1990,l) Left Censored,5,5,5\n"
        "1991,a) 0,999,999,X\n1991,g) 1 to 5,D,D,D\n"
        "1992,a) 0,300,700,X\n1992,g) 1 to 5,100,1000,0\n"
    )
    profiles = read_profiles(file(text), ["all"])
    np.testing.assert_allclose(profiles.iloc[:, :4], [[0, 0, 3, np.nan], [1, 5, 10, 0.1]])


def test_the_public_bds_file_shows_firms_that_grow_and_exit_less_with_age(public_data):
    profiles = read_profiles(public_data / "bds2021_fa.csv", ["all"])
    assert list(profiles["last_age"]) == [0, 1, 2, 3, 4, 5, 10, 15, 20]
    assert profiles["mean_size"].is_monotonic_increasing
    assert profiles["exit_rate"].dropna().is_monotonic_decreasing
    assert profiles["source"][0].endswith("1997-2021")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BANDS + "1,1,5,20\n", "not a percentage"),
        (BANDS + "3,1,5,0.2\n", "column last_age"),
        ("age,size\n1,2\n", "Business Dynamics Statistics"),
        (BDS + "1990,a) 0,1,1,X\n1990,a) 0,1,1,X\n", "row 3, column fage"),
        (BDS + "1990,b) 1,X,X,X\n", "no year has numbers"),
    ],
)
def test_a_bad_file_of_profiles_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_profiles(file(text), ["all"])
