import numpy as np
import pandas as pd
import pytest

from tests.folders import data_of, subjects, write_index, write_sensor
from tests.support import read_json, refusal, train, zoo
from zoo import load
from zoo.errors import UserError

SHORT = "data.window_s=4"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """`level` is a channel, and `gain` a column of recordings.csv that some recordings lack."""
    root, rows = tmp_path_factory.mktemp("values"), []
    for folder in subjects(root):
        for gain in (1, 2, 3):
            columns = {
                "x": lambda t, g=gain: g * np.sin(9 * t),
                "y": lambda t: t / 10,
                "level (cm)": lambda t: 100 * t,
            }
            write_sensor(folder / f"take{gain}.csv", **columns)
            cell = "" if (folder.name, gain) == ("s1", 2) else f"{gain},5"
            rows.append({"file": f"{folder.name}/take{gain}.csv", "subject": folder.name, "gain": cell})
    write_index(root, rows)
    return root


def test_targets_come_from_channels_and_columns_and_are_no_inputs(root):
    data = data_of("sensor_values", root, "data.target=[level,gain]", SHORT)
    assert data.spec().channels == ["x", "y"]
    assert [target["unit"] for target in data.spec().parameters["targets"]] == ["cm", ""]
    targets = {
        each.name: data.targets(each, np.array([10.0]), np.array([14.0]))[0] for each in data.recordings()
    }
    np.testing.assert_allclose(targets["s0/take2.csv"], [1197.5, 2.5])
    np.testing.assert_allclose(targets["s1/take2.csv"], [1197.5, np.nan])


@pytest.mark.parametrize("model", ["forest", "cnn"])
def test_each_target_is_learned_and_has_its_scores_and_interval(model, root, tmp_path):
    longer = ("data.batch_size=16", "trainer.limit_train_batches=30", "model.width=16") * (model == "cnn")
    options = (
        f"data.root='{root}'",
        "data.target=[level,gain]",
        SHORT,
        "augment=none",
        f"model={model}",
        *longer,
    )
    run = train(tmp_path / "run", "sensor_values", *options)
    metrics = read_json(run / "metrics.json")
    for name in ("level", "gain"):
        assert metrics[f"test/{name}/mae"] < 0.6 * metrics[f"test/baseline/{name}/mae"]
        assert metrics[f"test/{name}/within_interval"] > 0.7
    assert zoo("export", f"run='{run}'") == 0
    rows = load(run).predict(root / "s0/take1.csv").to_dataframe()
    assert list(rows) == ["time_s", "level", "level_low", "level_high", "gain", "gain_low", "gain_high"]
    assert rows.time_s[:2].tolist() == [2, 3]

    stream, samples = load(run).stream(20), pd.read_csv(root / "s0/take1.csv")[["x", "y"]].to_numpy()
    parts = [*map(stream.feed, np.array_split(samples, 17)), stream.flush()]
    streamed = pd.concat([part.to_dataframe() for part in parts], ignore_index=True)
    pd.testing.assert_frame_equal(streamed, rows, rtol=1e-4, atol=1e-5 * rows.level.max())


def test_a_lone_target_has_the_released_columns_and_keys(root, tmp_path):
    run = train(
        tmp_path / "run", "sensor_values", f"data.root='{root}'", "data.target=gain", SHORT, "model=forest"
    )
    assert {"test/mae", "test/gain/mae", "test/baseline/rmse"} <= read_json(run / "metrics.json").keys()
    assert list(pd.read_csv(next(run.rglob("*.values.csv")))) == ["time_s", "gain", "low", "high"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ([], "Say what is to be learned.*has gain, x, y, level"),
        (["data.target=weight"], "has a value of weight"),
        (["data.target=level", "data.channels=[x,level]"], "level is a target"),
        (["data.target=subject"], "subject of s0/take1.csv is 's0'"),
    ],
)
def test_a_wrong_target_is_refused(overrides, message, root):
    with pytest.raises(UserError, match=message):
        data_of("sensor_values", root, *overrides)


def test_the_published_recipes_point_here_for_several_targets(tmp_path, capsys):
    arguments = ("experiment=effort_cnn", "data.target=[a,b]", f"out='{tmp_path}'")
    assert "experiment=sensor_values" in refusal(capsys, "train", *arguments)


@pytest.mark.parametrize(
    ("name", "is_rate"), [("cadence", True), ("Breathing Rate", True), ("heart_rate", False)]
)
def test_a_rate_follows_the_tempo_of_its_training_window(name, is_rate, tmp_path):
    for folder in subjects(tmp_path):
        write_sensor(
            folder / "day.csv", 200, x=lambda t: np.sin(2 * np.pi * t + 1), **{name: lambda t: 0 * t + 60}
        )
    windows = data_of("sensor_values", tmp_path, f"data.target='{name}'", "augment=none").dataset("train", 0)
    examples = [each for each in map(windows.__getitem__, range(30)) if np.isfinite(each[0]).all()]
    counted, targets = np.array([(np.diff(x[0] > 0).sum(), y[0]) for x, y in examples]).T  # crossings in 30 s
    np.testing.assert_allclose(counted, targets, atol=2)
    assert (np.ptp(targets) > 20) == is_rate
