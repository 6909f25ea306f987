import numpy as np
import pytest
from pydantic import ValidationError

from firmdyn.core.config import load_config, read_yaml
from firmdyn.core.errors import InputError
from firmdyn.core.options.reading import Reading
from firmdyn.core.resources import workflow_root
from firmdyn.panel.births.dating import life_histories
from firmdyn.reading.read import read_panel

ROWS = """firm,year,sales,Legal form,code,staff
a,2000,"1,500.5",AG,7,1
b,2000,0,"Ltd, listed",007,D
c,2001,,,7.0,3
d,2001,20,C,8,
"""


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("Legal form=AG", "a"),
        ("legal_form != AG", "bcd"),
        ('Legal form = C, "Ltd, listed"', "bd"),
        ("Legal form not in [AG, C]", "bc"),
        ({"Legal form": ["AG", "Ltd, listed"]}, "ab"),
        ("Legal form is missing", "c"),
        ("staff is not missing", "ac"),
        ("sales is not missing", "abd"),
        ("sales>0", "ad"),
        ("sales < 20", "b"),
        ("sales <= 20", "bd"),
        ("staff >= 3", "c"),
        ("code = 7", "ac"),
        ("code = 007", "b"),
        (["year = 2000", "firm != a"], "b"),
    ],
)
def test_a_condition_keeps_its_rows_and_counts_the_others(read, where, kept):
    panel = read(ROWS, where=where)
    assert "".join(panel.frame["firm"]) == kept
    assert list(panel.frame) == ["firm", "year", "sales"]
    assert sum(int(note.split()[2]) for note in panel.notes if note.startswith("Left out")) == 4 - len(kept)


def test_a_row_that_is_left_out_may_hold_anything(read):
    content = "firm,year,sales,kind\n1,2000,5,x\n1,2000,oops,y\n,2000,7,y\n"
    assert read(content, where="kind=x").frame["sales"].tolist() == [5]


def test_a_condition_applies_to_each_year_of_a_wide_table(read):
    frame = read("firm,sales2000,sales2001\n1,5,6\n2,1,8\n", where=["sales>2"]).frame
    assert frame["sales"].tolist() == [5, 6, 8]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("Legal form = AB", "no row meets.*nearest are 'AG'"),
        ("Legal from = AG", "Did you mean 'Legal form'"),
        ("Legal form > 3", "row 2, column 'Legal form': 'AG' is not a number"),
        ("sales = high", "compares numbers with text"),
        ("sales", "is no condition"),
        ("sales > 1,000", "needs one number"),
        ("code = 7 & sales > 0", "joins conditions"),
    ],
)
def test_a_faulty_condition_is_explained(read, where, message):
    with pytest.raises((InputError, ValidationError), match=message):
        read(ROWS, where=where)


def test_a_named_column_is_missing_in_the_files_that_lack_it(tmp_path):
    (tmp_path / "a.csv").write_text("firm,year,sales\n1,2000,5\n")
    (tmp_path / "b.csv").write_text("firm,year,staff,sales\n1,2001,3,6\n")
    panel = read_panel(tmp_path, columns={"employment": "staff"})
    np.testing.assert_array_equal(panel.frame["employment"], [np.nan, 3])
    assert "1 of the 2 files, the first being a.csv" in panel.notes[0]
    with pytest.raises(InputError, match=r"no column 'staf'.*Did you mean 'staff'"):
        read_panel(tmp_path, columns={"employment": "staf"})


@pytest.mark.parametrize(("start", "births"), [(2002, [0, 0, 2002, 0]), (2000, [2000, 2001, 2002, 0])])
def test_first_appearances_are_births_from_a_year_on_but_not_after_a_missing_year(read, start, births):
    content = "firm,year,sales\na,2000,1\na,2002,1\nb,2001,1\nc,2002,1\nc,2004,1\nd,2004,1\n"
    assert life_histories(read(content, births_from=start).frame)["birth_year"].fillna(0).tolist() == births


def test_the_coal_config_finds_the_mines_and_their_births():
    folder, file = workflow_root().parent / "shared" / "data" / "coal", workflow_root() / "config" / "coal.yaml"
    dataset = load_config(read_yaml(file), [file]).dataset("coal")
    if not folder.is_dir():
        pytest.skip("the yearly coal files are not part of the repository")
    frame = read_panel(folder, **dataset.model_dump(include=set(Reading.model_fields))).frame
    lives = life_histories(frame)
    assert (len(frame), len(lives), lives["birth_year"].count(), lives["exited"].sum()) == (65468, 12940, 7263, 11879)
