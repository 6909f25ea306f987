import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import InputError
from firmdyn.core.storage import Origin, write_csv
from firmdyn.inference.seeds import stream
from firmdyn.studies.lentz_mortensen.method.moment_files import read_moments
from firmdyn.studies.lentz_mortensen.method.observed import observe
from firmdyn.studies.lentz_mortensen.method.targets import split_targets
from firmdyn.studies.lentz_mortensen.sample import build_sample
from firmdyn.studies.lentz_mortensen.settings import Settings
from firmdyn.studies.lentz_mortensen.simulate import simulate


@pytest.fixture(scope="module")
def moments(state):
    panel = simulate(state, 700, stream(1, "panel"))
    panel["kind"] = np.select([panel["firm"] < "000300", panel["firm"] < "000690"], ["=1+1", "007"], "NA")
    return observe(build_sample(panel, by="kind"), resamples=100, seed=1).moments


def test_a_written_file_reads_back_exactly_with_its_groups_as_text(moments, tmp_path):
    write_csv(moments, tmp_path / "moments.csv", Origin("simulation", "a test"))
    targets, origin = read_moments(tmp_path / "moments.csv")
    expected = split_targets(moments)
    assert [target.group for target in targets] == ["007", "=1+1", "NA", "all"]
    for target in targets:
        pd.testing.assert_frame_equal(target.frame(), expected[target.group].frame(), check_exact=True)
    assert "a simulation, not real firms" in str(origin)


def test_standard_errors_alone_will_do_and_a_moment_may_be_left_out(moments, tmp_path):
    rows = moments[(moments["group"] == "all") & ~moments["moment"].str.startswith("median")]
    rows[["moment", "value", "std_error"]].to_csv(tmp_path / "moments.csv", index=False)
    (target,), _ = read_moments(tmp_path / "moments.csv")
    assert target.used.sum() == 31
    np.testing.assert_allclose(target.whitener("full"), target.whitener("diagonal"))


@pytest.mark.parametrize(
    ("moment", "column", "value", "message"),
    [
        ("survivors", "value", "many", "row 5, column value: 'many' is not a number"),
        ("survivors", "value", "900", "row 5, column value: '900' must be a count of firms"),
        ("survivors", "moment", "survivor", "row 5, column moment: .* The nearest is 'survivors'"),
        ("within", "moment", "between", "comes twice"),
        ("wage", "moment", "exit", "comes twice"),
        ("years", "value", "2", "row 3, column value: '2' must be a whole number from 3"),
        ("wage", "value", "", "row 4, column value: '' must be above zero"),
        ("cor_productivity_growth", "value", "-12", "is a correlation"),
        ("mean_value_added.first", "value", "-1", "levels, not logarithms"),
        ("survivors", "cov.survivors", "-1", "row 5, column cov.survivors: '-1' is a variance"),
        ("survivors", "cov.within", "", "row 5, column cov.within: '' is empty"),
        ("survivors", "cov.within", "1000", "mirror image"),
        ("survivors", "cov.survivors", "1e-9", "not positive definite"),
    ],
)
def test_a_fault_is_named_by_its_row_and_column(moments, tmp_path, moment, column, value, message):
    rows = moments[moments["group"] == "all"].astype(object)
    rows.loc[rows["moment"] == moment, column] = value
    rows.to_csv(tmp_path / "moments.csv", index=False)
    with pytest.raises(InputError, match=f"moments.csv.*{message}"):
        read_moments(tmp_path / "moments.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cannot be read"),
        ("age,covariance\n1,2\n", "has no column moment or value"),
        ("moment,value\n", "no rows"),
        ("moment,value\nfirms,500\n", "no row years or wage"),
        ("moment,value\nfirms,500\nyears,6\nwage,9\nsurvivors,400\n", "row 5, column std_error"),
    ],
)
def test_a_file_of_another_shape_is_refused(tmp_path, text, message):
    (tmp_path / "moments.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_moments(tmp_path / "moments.csv")


def test_a_start_must_have_the_number_of_types(state):
    start = {name: value for name, value in vars(state.parameters).items() if name not in ("wage", "interest_rate")}
    with pytest.raises(ValueError, match="4 values each"):
        Settings(start=start, types=4)
