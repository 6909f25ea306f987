"""Moments that came without their firms are screened by the counts that they state."""

import pandas as pd

from firmdyn.core.options.disclosure import Disclosure
from firmdyn.core.registry import part
from firmdyn.disclosure.screening import new_study, screen_together
from firmdyn.studies.lentz_mortensen.method.moment_files import observe_file
from firmdyn.studies.pugsley_sedlacek_sterk.groups import fit_groups
from firmdyn.studies.pugsley_sedlacek_sterk.method.moment_files import read_moments


def screened(name, **frames):
    release = part(name, "release").RELEASE
    frames = {table: frames.get(table, pd.DataFrame(columns=["group"])) for table in release.tables}
    study = new_study(name, release, frames, Disclosure(), "moments")
    screen_together([study], [None], Disclosure())
    return study


def test_medians_small_groups_and_what_would_give_them_away_all_go(tmp_path):
    groups = {"all": (903, 700), "large": (600, 593), "other": (300, 104), "Acme Ltd": (3, 3)}
    lines = ["group,moment,value,std_error,status"]
    for group, (firms, survivors) in groups.items():
        values = {"firms": firms, "years": 6, "wage": 2, "survivors": survivors, "within": 0.5}
        values |= {"mean_value_added.first": 7.5, "median_value_added.first": 6.5}
        lines += [f"{group},{name},{value},1,{'ok' if firms > 50 else 'too few'}" for name, value in values.items()]
    (tmp_path / "moments.csv").write_text("\n".join(lines))
    tables = observe_file({"moments": tmp_path / "moments.csv"})
    study = screened("lentz_mortensen", estimates=tables["description"].frame, moments=tables["moments"].frame)
    for name, (term, value) in {"moments": ("moment", "value"), "estimates": ("term", "estimate")}.items():
        left = study.frames[name].dropna(subset=value).groupby("group")[term].agg(set).to_dict()
        assert set(study.frames[name]["group"]) == {"all", "large"}
        assert {"mean_value_added.first", "within"} <= left["all"]
        assert not {"median_value_added.first"} & left["all"]
        assert not {"survivors", "within"} & left["large"], "seven of its firms leave"
    assert study.frames["moments"].query("moment == 'firms'")["value"].tolist() == [900, 600]


def test_a_cell_of_three_firms_goes_and_one_without_a_count_is_listed(tmp_path):
    (tmp_path / "cells.csv").write_text("age,earlier_age,covariance,n_firms\n0,0,1.1,500\n1,0,0.9,\n1,1,1.2,3\n")
    moments = read_moments(tmp_path / "cells.csv", min_firms=2)[0]
    study = screened("pugsley_sedlacek_sterk", estimates=fit_groups(moments).estimates, moments=moments)
    assert study.frames["moments"]["covariance"].tolist() == [1.1, 0.9]
    assert [one.row for one in study.screen.seen if one.file == "moments" and one.is_unscreened] == [1]
