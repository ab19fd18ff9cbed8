"""These fail when Hydra changes what we take from its private modules."""

import hydra
import yaml

from tests.support import ROOT, refusal, zoo
from zoo.cli.hydra_internals import argument_parser, compose


def test_one_module_uses_them():
    users = [path.name for path in (ROOT / "zoo").rglob("*.py") if "hydra._internal" in path.read_text()]
    assert users == ["hydra_internals.py"]


def test_the_parser_has_the_flags_that_we_read():
    options = vars(argument_parser().parse_intermixed_args(["a=1", "-m", "b=2"]))
    assert (options["overrides"], options["multirun"]) == (["a=1", "b=2"], True)
    read = "config_name config_path config_dir help hydra_help cfg package info shell_completion"
    assert set(read.split()) <= set(options)


def test_our_config_is_the_one_that_hydra_composes():
    overrides = ["experiment=cough_tcn", "model.depth=3"]
    with hydra.initialize_config_module("zoo.conf", version_base="1.3"):
        theirs = hydra.compose("train", overrides)
    ours = compose("pkg://zoo.conf", None, "train", overrides)
    assert ours.hydra.runtime.choices.experiment == "cough_tcn"
    assert (ours.model.depth, ours.task, ours.trainer) == (3, theirs.task, theirs.trainer)


def test_cfg_job_shows_what_will_be_used(capsys):
    assert (
        zoo("train", "-m", "experiment=breath_tcn", "model.patience=7,9", "model.lr=0.02", "--cfg", "job")
        == 0
    )
    shown = yaml.safe_load(capsys.readouterr().out)
    assert shown["optimizer"] == {"_target_": "torch.optim.AdamW", "lr": 0.02, "weight_decay": 0.01}
    assert shown["scheduler"]["_target_"].endswith("OneCycleLR")
    assert shown["callbacks"]["early_stopping"]["patience"] == 7
    assert shown["callbacks"]["checkpoint"]["monitor"] == "last"


def test_hydras_own_node_cannot_be_shown_for_a_grid(capsys):
    assert "Leave out -m" in refusal(capsys, "train", "-m", "fold=0,1", "--cfg", "all")
