import json
import warnings

import numpy as np
import pandas as pd
import pytest

from tests.folders import data_of, subjects, walk_then_rest, write_sensor, write_track
from tests.support import read_json, train, zoo
from zoo import load
from zoo.errors import DataWarning, UserError

TRACK = [(0, 30, "walk"), (30, 60, "rest")]


@pytest.fixture
def two_files(tmp_path):
    """An accelerometer at 20 Hz with a gap, and a heart rate at 1 Hz in a file of its own."""
    for folder in subjects(tmp_path / "data"):
        path = write_sensor(folder / "day_acc.csv", **{"acc (g)": walk_then_rest})
        table = pd.read_csv(path)
        table[~table.time_s.between(40, 50)].to_csv(path, index=False)
        write_sensor(folder / "day_hr.csv", rate=1, hr=lambda t: 60 + t)
        write_track(folder / "day.txt", TRACK)
    return tmp_path / "data"


def test_files_at_different_rates_are_one_recording_and_a_gap_stays_one(two_files):
    data = data_of("sensor_classes", two_files, "data.sample_rate=10")
    assert len(data.recordings()) == 5
    assert (data.spec().channels, data.spec().parameters["sensors"]["units"][0]) == (["acc", "hr"], "g")
    samples = data.signal(data.recordings()[0]).samples
    assert np.isnan(samples[0, 410:490]).all()
    assert np.isfinite(samples[0, :390]).all()
    np.testing.assert_allclose(samples[1, [105, 450]], [70.5, 105], atol=0.1)


def test_the_channels_default_to_those_that_all_share_and_a_subjects_number_is_none(tmp_path):
    for number, folder in enumerate(subjects(tmp_path)):
        more = {"temperature": np.cos} if number else {}
        write_sensor(folder / "day.csv", x=walk_then_rest, subject_id=lambda t, n=number: 0 * t + n, **more)
        write_track(folder / "day.txt", TRACK)
    with pytest.warns(DataWarning, match="subject_id, temperature will not be read"):
        assert data_of("sensor_classes", tmp_path).spec().channels == ["x"]
    with pytest.raises(UserError, match=r"s0/day\.csv has no channel temperature"):
        data_of("sensor_classes", tmp_path, "data.channels=[x,temperature]")


def test_joined_folders_keep_their_subjects_apart_unless_told(tmp_path):
    for root, length_s in (("farm_a", 60), ("farm_b", 61)):
        for folder in subjects(tmp_path / root):
            write_track(write_sensor(folder / "day.csv", length_s).with_suffix(".txt"), TRACK)
    both = f"data.root=['{tmp_path}/farm_a','{tmp_path}/farm_b']"
    apart, same = (
        data_of("sensor_classes", tmp_path, both, *more) for more in ([], ["data.same_subjects=true"])
    )
    assert [len({each.subject for each in data.recordings()}) for data in (apart, same)] == [10, 5]
    assert len({each.subject for each in same.split.test}) == 1 < len(same.split.test)


def test_a_problem_that_every_recording_has_is_told_once_with_a_count(tmp_path, capsys):
    for folder in subjects(tmp_path / "data"):
        write_track(write_sensor(folder / "day.csv").with_suffix(".txt"), [*TRACK, (70, 80, "rest")])
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        train(tmp_path / "run", "sensor_classes", f"data.root='{tmp_path}/data'")
    told = capsys.readouterr().err
    assert told.count("lie outside the recording") == 1
    assert "(4 more of this kind.)" in told


def test_a_bundle_and_its_child_remember_the_names_the_units_and_the_mapping(tmp_path):
    for root, header, factor in (("first", "Ax (g)", 1), ("later", "Ax (m/s2)", 9.80665)):
        for folder in subjects(tmp_path / root):
            path = write_sensor(folder / "day.csv", **{header: lambda t, f=factor: f * walk_then_rest(t)})
            write_track(path.with_suffix(".txt"), TRACK)
    mapping = "+data.reading.columns.surge=Ax"
    run = train(
        tmp_path / "run", "sensor_classes", f"data.root='{tmp_path}/first'", mapping, "data.sample_rate=10"
    )
    assert zoo("export", f"run='{run}'") == 0
    in_g, in_si = (
        load(run).predict(tmp_path / root / "s0/day.csv").to_dataframe() for root in ("first", "later")
    )
    np.testing.assert_allclose(in_g.p_walk, in_si.p_walk, atol=0.01)

    later = f"data.root='{tmp_path}/later'"
    assert zoo("train", f"init='{run}'", later, "debug=fast", "logger=csv", f"out='{tmp_path}/child'") == 0
    child = read_json(tmp_path / "child/spec.json")
    assert (child["channels"], child["sample_rate"]) == (["surge"], 10)
    assert child["parameters"]["sensors"]["units"] == ["g"]


def test_inspect_counts_the_labels_of_a_recording_in_two_files(two_files, capsys):
    (two_files / "s4/day.txt").write_text("")
    (two_files / "s3/day.txt").unlink()
    assert zoo("inspect", two_files, "--json") == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["recordings"], found["events"]) == (5, {"walk": 3, "rest": 3})
    (error,) = (problem["message"] for problem in found["problems"] if problem["level"] == "error")
    assert "s3/day_acc.csv is missing its labels" in error


@pytest.mark.parametrize("model", ["cnn", "forest"])
def test_a_constant_channel_and_a_large_level_export_exactly(model, tmp_path):
    for folder in subjects(tmp_path / "data"):
        columns = {"pressure": lambda t: 101_325 + walk_then_rest(t), "battery": lambda t: 0 * t + 97.3}
        write_track(write_sensor(folder / "day.csv", **columns).with_suffix(".txt"), TRACK)
    options = (f"data.root='{tmp_path}/data'", f"model={model}", "data.windows_per_epoch=64")
    run = train(tmp_path / "run", "sensor_classes", *options)
    assert zoo("export", f"run='{run}'") == 0
    manifest = read_json(run / "bundle/bundle.json")
    assert manifest["parity"]["model.onnx"]["difference"] < 1e-5
    assert manifest["pipeline"]["parity"]["ties"] == 0
