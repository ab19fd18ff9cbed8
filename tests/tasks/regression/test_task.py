import shutil
from itertools import product

import numpy as np
import pandas as pd
import pytest
import torch
from hydra import compose, initialize_config_module
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from tests.support import ROOT, read_json, refusal, train
from zoo.data.simulators.effort import EffortSimulator
from zoo.data.simulators.exercise_test import ExerciseTestSimulator
from zoo.errors import DataWarning
from zoo.io.files import file_digest
from zoo.runs.build import build, build_model, build_split_data
from zoo.runs.single.trained import TrainedRun


def configured(experiment, *overrides):
    with initialize_config_module("zoo.conf", version_base=None):
        return compose("train", [f"experiment={experiment}", "debug=fast", *overrides])


@pytest.fixture(scope="module")
def stable(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stable")
    ExerciseTestSimulator(subjects=4, sample_rate=50).write(folder)
    return folder


def test_the_model_stands_beside_both_baselines_and_the_blood(fast_run):
    folder = fast_run("lactate_forest")
    metrics, (horse, _) = (
        read_json(folder / "metrics.json"),
        read_json(folder / "split.json")["test"]["subjects"],
    )
    keys = ("rmse", "mape", "mae", "bias", "agreement_low", "agreement_high")
    for parts in product(("", "baseline/", "population/"), ("", "blood/", f"subject/{horse}/"), keys):
        assert "test/" + "".join(parts) in metrics
    assert max(metrics["test/rmse"], metrics["test/population/rmse"]) < metrics["test/baseline/rmse"] * 0.7
    assert 0.9 < metrics["test/coverage"] < 1
    assert 0 < metrics["test/no_stride_share"] < 0.15
    page = (folder / "report.html").read_text()
    assert all(title in page for title in ("Lactate curves", "Crossings", "Feature ranking", "By subject"))


def test_the_target_is_the_simulated_curve_on_the_aligned_heart_rate():
    data = build_split_data(configured("lactate_forest"))
    recording = data.recordings()[0]
    session, truth = data.session(recording), ExerciseTestSimulator().test(0)
    true = truth.curve(truth.heart_rate_bpm)[session.windows.times_s.astype(int)]
    working = true > 1.5
    assert session.target[working] == pytest.approx(true[working], rel=0.12)
    assert 2 <= np.isnan(session.target).sum() <= 5  # the long dropout, and not the short one


@pytest.mark.parametrize("experiment", ["lactate_mlp", "lactate_tcn"])
def test_nothing_is_learned_from_subjects_outside_training(experiment, stable, tmp_path):
    def spec_of(root):
        config = configured(experiment, f"data.root='{root}'", "data.sample_rate=50", "inputs=limb")
        data = build_split_data(config)
        return build(config, "task").calibrate(data.spec(), None, data).spec, data.split

    before, split = spec_of(stable)
    root = shutil.copytree(stable, tmp_path / "changed")
    for subject in split.subjects("test") + split.subjects("val"):
        for name, column in (("limb", "gyro_z_rad_s"), ("blood", "lactate_mmol_l")):
            table = pd.read_csv(path := root / subject / f"test_{name}.csv")
            table.assign(**{column: 2 * table[column]}).to_csv(path, index=False)
    assert spec_of(root)[0] == before


@pytest.mark.parametrize(
    ("inputs", "channels", "features"),
    [("hr", 1, 1), ("limb", 3, 46), ("sacrum", 6, 86), ("both_imus", 9, 131), ("imu_hr", 10, 132)],
)
def test_each_input_set_feeds_each_network(inputs, channels, features, stable):
    for model, view in (("mlp", "features"), *product(("cnn", "lstm", "tcn"), ("raw", "sequence"))):
        overrides = [f"inputs={inputs}", f"model.view={view}", f"data.root='{stable}'", "data.sample_rate=25"]
        config = configured(f"lactate_{model}", *overrides, "split=no_test")
        data = build_split_data(config)
        batch = next(iter(data.val_dataloader()))  # a standing horse, so stride features are missing
        assert batch[0].shape[1] == (channels if view == "raw" else features)
        assert torch.isfinite(build_model(config, data.spec()).loss(batch))


@pytest.mark.parametrize(("experiment", "metric"), [("effort_cnn", "mape"), ("lactate_lstm", "rmse")])
def test_a_network_learns(experiment, metric, tmp_path):
    overrides = ["trainer.limit_train_batches=null", "trainer.max_epochs=12", "data.batch_size=8"]
    metrics = read_json(train(tmp_path / "run", experiment, *overrides) / "metrics.json")
    assert metrics[f"test/{metric}"] < metrics[f"test/baseline/{metric}"] / 2


def test_the_onnx_forest_is_the_one_that_was_fitted(fast_run):
    run = TrainedRun.open(fast_run("effort_forest"))
    data = run.own_data()
    (features, targets), (unseen, _) = data.table("train"), data.table("test")
    unseen.iloc[0, -8:] = np.nan
    scales = run.spec.parameters["normalisation"]
    seen_scores, unseen_scores = (((t - scales["mean"]) / scales["sd"]).fillna(0) for t in (features, unseen))
    forest = run.model.estimator.fit(seen_scores, np.log(targets))
    found = run.model.graph()(unseen.to_numpy(np.float32))[:, 0]
    assert found == pytest.approx(np.exp(forest.predict(unseen_scores)), rel=0.02)


def test_without_any_speed_it_is_left_out_and_the_report_says_so(fast_run):
    folder = fast_run("effort_forest")
    assert "speed_m_s" not in read_json(folder / "spec.json")["parameters"]["normalisation"]["names"]
    assert "NSEF are left out" in (folder / "report.html").read_text()


def test_a_column_of_the_session_can_be_the_target(tmp_path):
    EffortSimulator(subjects=5, takes=1).write(tmp_path)
    for path in tmp_path.glob("*/*.csv"):
        table = pd.read_csv(path)
        table.assign(power_w=(10 * table.time_s).where(table.index % 50 == 0)).to_csv(path, index=False)
    data = build_split_data(configured("effort_tree", f"data.root='{tmp_path}'", "data.target=power_w"))
    session = data.session(data.split.train[0])
    assert session.target[:5] == pytest.approx(10 * session.windows.times_s[:5], abs=0.2)


def test_a_warning_is_repeated_when_the_session_comes_from_the_cache(stable, tmp_path):
    root = shutil.copytree(stable, tmp_path / "clipped")
    table = pd.read_csv(path := root / "horse01" / "test_limb.csv")
    table.assign(gyro_z_rad_s=table.gyro_z_rad_s.clip(upper=4)).to_csv(path, index=False)
    for _ in range(2):
        with pytest.warns(DataWarning, match="horse01.*clipped"):
            build_split_data(configured("lactate_tree", f"data.root='{root}'", "inputs=limb"))


@pytest.mark.parametrize(
    ("blood", "override", "complaint"),
    [
        (None, "fold=0", "has no blood samples"),
        ("105,step 1,2\n", "fold=0", "two or more step samples"),
        ("105,step 1,3\n135,step 2,2\n", "fold=0", "does not rise"),
        ("105,step 1,2\n135,step 2,3\n", "model.view=raw", "takes features"),
        ("105,step 1,2\n135,step 2,3\n", "data.sensors=[hoof]", "sacrum, limb, heart_rate"),
    ],
)
def test_mistakes_end_in_one_message(blood, override, complaint, stable, tmp_path, capsys):
    path = shutil.copytree(stable, tmp_path / "data") / "horse00" / "test_blood.csv"
    path.unlink()
    if blood:
        path.write_text(f"time_s,stage,lactate_mmol_l\n{blood}")
    arguments = [f"data.root='{tmp_path}/data'", f"out='{tmp_path}/run'", "inputs=hr", "logger=csv", override]
    assert complaint in " ".join(refusal(capsys, "train", "experiment=lactate_tree", *arguments).split())


@pytest.mark.parametrize(
    ("model", "size"), [("cnn", 384), ("lstm", 5), ("mlp", 15), ("forest", 96), ("tree", 24)]
)
def test_the_published_grids_vary_settings_that_exist(model, size):
    axes = OmegaConf.load(ROOT / "conf" / "grid" / f"lactate_{model}.yaml").hydra.sweeper.params
    sweeps = OverridesParser.create().parse_overrides([f"{key}={values}" for key, values in axes.items()])
    choices = [[f"{s.key_or_group}={value}" for value in s.sweep_string_iterator()] for s in sweeps]
    assert len(list(product(*choices))) == size
    last = configured(f"lactate_{model}", f"grid=lactate_{model}", *(values[-1] for values in choices))
    assert last.model != configured(f"lactate_{model}").model


def test_the_public_effort_set_splits_without_a_leak(real_data):
    data = build_split_data(configured("effort_tree", f"data.root='{real_data / 'effort'}'"))
    recordings = data.recordings()
    assert len({file_digest(recording.path) for recording in recordings}) == len(recordings) == 196
