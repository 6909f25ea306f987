import re

import pytest
import yaml

from firmdyn.commands.init import example
from firmdyn.core.config import load_config, read_yaml, schema
from firmdyn.core.errors import InputError
from firmdyn.core.registry import studies
from firmdyn.core.resources import workflow_root


def with_dataset(**dataset):
    return {"datasets": {"mine": {"path": "firms.csv", "studies": {"klette_raknerud": {}}, **dataset}}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"sead": 1}, "sead: unknown key. Did you mean 'seed'"),
        (with_dataset(colums={}), "mine.colums: unknown key. Did you mean 'columns'"),
        (with_dataset(studies={"klette_raknerd": {}}), "Did you mean 'klette_raknerud'"),
        (with_dataset(studies={"klette_raknerud": {"measure": ["sales"]}}), "Did you mean 'measures'"),
        (with_dataset(path=None, simulation={"study": "klette_raknerud", "firm": 5}), "Did you mean 'firms'"),
        (with_dataset(columns={"employmnt": "n"}), "Did you mean 'employment'"),
        (with_dataset(logged=["year"]), "standard name of a size"),
        (with_dataset(builtin="Snmesp"), "exactly one of"),
        (with_dataset(path=None, moments="m.csv"), "klette_raknerud does not run on moments"),
        (with_dataset(studies={"klette_raknerud": {"draws": -1}}), "draws: .* not -1"),
        ({"datasets": {"../up": with_dataset()["datasets"]["mine"]}}, "cannot be the name of a results folder"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(content, message):
    with pytest.raises(InputError, match=message):
        load_config(content)


def test_a_users_data_sets_replace_the_default_ones_and_paths_follow_the_config(tmp_path):
    file = tmp_path / "config.yaml"
    file.write_text(yaml.safe_dump(with_dataset()))
    config = load_config(read_yaml(file), [file])
    assert {name: dataset.path for name, dataset in config.datasets.items()} == {"mine": tmp_path / "firms.csv"}
    assert "spain" in load_config({"effort": "paper"}).datasets


def typed(tmp_path, text):
    file = tmp_path / "config.yaml"
    file.write_text("datasets:\n  mine:\n    path: firms.csv\n" + "".join(f"    {line}\n" for line in text.split("\n")))
    return load_config(read_yaml(file), [file]).dataset("mine")


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        ("logged: sales", "logged", ["sales"]),
        ("missing: -9", "missing", [-9]),
        ("missing: none", "missing", []),
        ('missing: ["998", x]', "missing", [998, "x"]),
        ("sheet: 2015", "sheet", "2015"),
        ("columns: {firm: no}", "columns", {"firm": "no"}),
        ("where: {country: NO, code: 007}", "where", ['"country" = "NO"', '"code" = "007"']),
        ("entry_is_birth: no", "entry_is_birth", False),
        ("deflator: {2000: 1.5}", "deflator", {2000: 1.5}),
    ],
)
def test_a_value_means_what_its_writer_meant(tmp_path, text, key, value):
    dataset = typed(tmp_path, f"{text}\nstudies: klette_raknerud")
    assert (getattr(dataset, key), list(dataset.chosen())) == (value, ["klette_raknerud"])


def test_a_list_of_studies_may_have_settings(tmp_path):
    chosen = typed(tmp_path, "studies:\n- huber_pfaffermayr\n- klette_raknerud: {measures: sales}").chosen()
    assert (len(chosen), list(chosen["klette_raknerud"].measures)) == (2, ["sales"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("logged: [sales]\nlogged: []", "'logged' is given twice, on lines 4 and 5"),
        ("studies:\n  klette_raknerud: {}\n  klette_raknerud:", "given twice, on lines 5 and 6"),
        ("studies: [klette_raknerud, klette_raknerud]", "listed twice"),
        ("decimal: ,", "line 4: put the value in quotes: decimal: ','"),
        ("sheet: *.csv", r"line 4: put the value in quotes: sheet: '\*.csv'"),
        ('sheet: "C:\\Users"', "backslash"),
        ("sheet:\u00a0one\ndecimal: .", "line 4: it has a no-break space"),
        ("columns: {firm: id", "brackets and quotes are closed"),
        ("duplicates: add", "duplicates: it must be 'error', 'sum' or 'sum_all', not 'add'"),
        ("births_from: soon", "births_from: it must be a whole number, not 'soon'"),
        ("columns: [firm]", "columns: it must be keys with values"),
        ("deflator: [1]", r"mine\.deflator: it must be"),
        ("studies: {klette_raknerud: {draws: -1}}", "draws: it must be at least 0, not -1"),
    ],
)
def test_a_typed_mistake_is_explained_in_our_words(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as caught:
        typed(tmp_path, text)
    assert not re.search("Input should|while (scanning|parsing)|instance of", str(caught.value))


def test_a_data_set_called_no_keeps_its_name_also_when_snakemake_has_read_the_file(tmp_path):
    file = tmp_path / "config.yaml"
    file.write_text("datasets:\n  NO: {path: firms.csv, studies: [klette_raknerud]}\n")
    for content in (read_yaml(file), yaml.safe_load(file.read_text())):
        assert list(load_config(content, [file]).datasets) == ["NO"]


def test_effort_fills_only_what_the_user_left_open():
    config = load_config({"effort": "paper", **with_dataset(studies={"klette_raknerud": {"starts": 0}})})
    settings = config.settings("mine", "klette_raknerud")
    assert (settings.starts, settings.draws) == (0, 1000)


def test_the_example_config_is_valid_as_it_is_and_with_every_setting_uncommented():
    assert "klette_raknerud" in load_config(yaml.safe_load(example())).datasets["my_firms"].chosen()
    uncommented = re.sub(r"(?m)^( {6,})# ", r"\1", example())
    assert load_config(yaml.safe_load(uncommented)).datasets["my_firms"].chosen().keys() == studies().keys()


def test_the_stored_schema_is_current():
    assert (workflow_root() / "config" / "config.schema.json").read_text().strip() == schema(), "run `make schema`"
