import shutil

import lightning
import numpy as np
import pytest
import torch
from omegaconf import OmegaConf

import zoo as package
from tests.bundles import edit_manifest, exported
from tests.runs.support import TINY
from tests.support import read_json, refusal, zoo
from zoo import pretrained
from zoo.cli.hydra_app import HydraCommand
from zoo.cli.train.implied import with_implied
from zoo.data.simulators.breathing import BreathingSimulator


@pytest.fixture(scope="module")
def parent(fast_run, tmp_path_factory):
    run, bundle = fast_run("breath_bilstm"), tmp_path_factory.mktemp("parent") / "bundle"
    assert zoo("export", f"run='{run}'", f"out='{bundle}'", "torchscript=false") == 0
    return run, bundle


def test_init_takes_the_experiment_the_weights_and_a_gentler_rate(parent, tmp_path):
    run, bundle = parent
    assert zoo("train", f"init='{bundle}'", "debug=fast", "logger=csv", "seed=5", f"out='{tmp_path}'") == 0
    config, own = (OmegaConf.load(folder / "config.yaml") for folder in (tmp_path, run))
    assert (config.name, config.model.lr) == ("breath_bilstm", pytest.approx(own.model.lr / 5))
    tuned, start = (torch.load(f / "best.ckpt", weights_only=True)["state_dict"] for f in (tmp_path, run))
    assert 0 < (tuned["head.weight"] - start["head.weight"]).abs().max() < 0.01  # fresh ones differ by 0.2


@pytest.mark.parametrize(
    ("override", "words"), [("data.sample_rate=8000", "sample_rate 16000"), ("model.width=8", "does not fit")]
)
def test_weights_that_do_not_fit_are_refused(parent, tmp_path, capsys, override, words):
    assert words in refusal(
        capsys, "train", f"init='{parent[1]}'", "debug=fast", override, f"out='{tmp_path}'"
    )


def test_init_follows_a_bundle_that_departs_from_its_experiment(fast_run, tmp_path):
    run = fast_run("breath_tcn", *TINY[1:], "frontend.bands=24", "~model.encoder.stride")
    fine_tune = ("train", f"init='{exported(run)}'", *TINY[:2], "logger=csv")
    assert zoo(*fine_tune, "frontend.trainable=mel", f"out='{tmp_path}'") == 0
    config, own = (OmegaConf.load(folder / "config.yaml") for folder in (tmp_path, run))
    assert config.model.encoder == own.model.encoder
    assert (config.model.width, config.data.sample_rate, config.frontend.trainable) == (16, 8000, "mel")


def test_a_bundle_cannot_name_code_for_init_to_run(parent, tmp_path, capsys):
    bundle = shutil.copytree(parent[1], tmp_path / "bundle")
    recipe = read_json(bundle / "bundle.json")["recipe"]
    recipe["model"]["encoder"] |= {"_target_": "os.getcwd", "channels": ["${oc.env:HOME}"]}
    recipe["model"]["more"] = [{"_target_": "os.getcwd"}]
    recipe["model"]["width"] = 22
    edit_manifest(bundle, recipe=recipe)
    capsys.readouterr()
    assert zoo("train", f"init='{bundle}'", "--cfg", "job") == 0
    shown = capsys.readouterr().out
    assert "width: 22" in shown
    assert "getcwd" not in shown
    assert "oc.env" not in shown


@pytest.mark.parametrize("name", ["breath", "breath-tcn"])
def test_other_classes_get_new_rows_in_the_head_and_keep_all_else(name):
    small = ("data.simulator.subjects=5", "data.simulator.duration_s=8")
    same, _ = package.build(None, f"init={name}", *small)
    other, _ = package.build(
        None, f"init={name}", *small, "data.classes=[sigh,inhale]", "+data.label_map.exhale=sigh"
    )
    fewer, _ = package.build(
        None, f"init={name}", *small, "data.classes=[exhale]", "+data.label_map.inhale=null"
    )
    assert (other.task.objective, fewer.task.objective) == ("sigh/f1", "exhale/f1")
    breathing = BreathingSimulator(duration_s=16).breathe(20, 0, np.random.default_rng(0))[0]
    audio = torch.tensor(breathing[None, : sum(same.spec.parameters["clip"].values())])
    with torch.no_grad():
        before, after, alone = (
            output.movedim(2, 0)[-len(network.spec.classes) :]
            for network in (same, other, fewer)
            for output in [network.eval()(audio)]
        )
    torch.testing.assert_close(after[1], before[0])
    torch.testing.assert_close(alone[0], before[1])
    assert (after[0] - before[1]).abs().max() > 0.3


def test_a_frozen_body_stands_still_until_its_epoch(parent):
    small = ("data.simulator.subjects=5", "data.simulator.duration_s=8", "data.batch_size=2")
    model, data = package.build(None, f"init='{parent[1]}'", "model.freeze_body_epochs=2", *small)
    start, moved = {name: value.clone() for name, value in model.state_dict().items()}, []

    class Watch(lightning.Callback):
        def on_train_epoch_end(self, trainer, module):
            now = module.state_dict()
            moved.append({name.split(".")[0] for name in start if not torch.equal(start[name], now[name])})

    quiet = {"logger": False, "enable_checkpointing": False, "enable_progress_bar": False}
    lightning.Trainer(max_epochs=3, limit_train_batches=2, callbacks=[Watch()], **quiet).fit(model, data)
    assert moved == [{"head"}, {"head"}, {"head", "encoder"}]


def settings_with(init, *overrides):
    return with_implied(HydraCommand.parse("train", [f"init='{init}'", *overrides])).first_config()


@pytest.mark.parametrize(("name", "lr"), [("breath", 1e-3), ("breath-tcn", 8e-4), ("cough", 1e-3)])
def test_the_rate_is_a_fifth_of_that_from_scratch_even_if_the_parent_was_fine_tuned(name, lr):
    assert settings_with(name).model.lr == pytest.approx(lr)


def test_init_keeps_the_column_mapping_and_the_units(tmp_path):
    bundle = shutil.copytree(pretrained.ROOT / "rate-ppg-ecg", tmp_path / "bundle")
    recipe = read_json(bundle / "bundle.json")["recipe"]
    reading = {
        "columns": {"II": "Lead 2, [µV]", "a b (c)": "d"},
        "units": {"II": "µV", "x.1": "g"},
        "decimal": ",",
    }
    recipe["data"]["reading"] = reading
    edit_manifest(bundle, recipe=recipe)
    assert OmegaConf.to_container(settings_with(bundle).data.reading) == reading
    changed = settings_with(bundle, "+data.reading.columns.II=ecg").data.reading
    assert (changed.columns, changed.units) == ({"II": "ecg", "a b (c)": "d"}, reading["units"])
