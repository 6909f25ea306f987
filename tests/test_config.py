import re

import pytest
import yaml

from firmdyn.commands.init import example
from firmdyn.config import load_config, read_yaml, schema
from firmdyn.errors import InputError
from firmdyn.registry import studies
from firmdyn.resources import workflow_root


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
