import numpy as np
import pytest

from tests.folders import data_of, subjects, walk_then_rest, write_index, write_sensor, write_track
from tests.support import read_json, refusal, train, zoo
from zoo.errors import DataWarning, UserError


def classes_at(data, *starts_s):
    """Those of the 4 s windows of the first recording; None where it is not known."""
    targets = data.targets(data.recordings()[0], np.array(starts_s), np.array(starts_s) + 4)
    return [None if np.isnan(row).any() else np.compress(row, data.classes).tolist() for row in targets]


def tracked(root, labels):
    for folder in subjects(root):
        write_track(write_sensor(folder / "day.csv", x=walk_then_rest).with_suffix(".txt"), labels)
    return root


@pytest.mark.parametrize("source", ["track", "column", "named column", "spans", "shared table"])
def test_labels_come_from_a_track_a_column_or_the_index(source, tmp_path):
    rows, header = [], {"column": "Activity", "named column": "ethogram"}.get(source)
    for folder in subjects(tmp_path):
        column = {header: lambda t: np.where(t < 30, "Walk", "rest")} if header else {}
        path = write_sensor(folder / "day.csv", x=walk_then_rest, **column)
        whose = {"file": f"{folder.name}/day.csv", "subject": folder.name}
        rows += [
            whose | {"start_s": 0, "end_s": 30, "label": "Walk"},
            whose | {"start_s": 30, "end_s": 60, "label": "rest"},
        ]
        if source == "track":
            write_track(path.with_suffix(".txt"), [(0, 30, "Walk"), (30, 45, "rest"), (45, 60, "REST ")])
    if source in ("spans", "shared table"):
        write_index(tmp_path, rows)
    if source == "shared table":
        (tmp_path / "recordings.csv").rename(tmp_path / "bouts.csv")
        write_index(
            tmp_path, [{"file": r["file"], "subject": r["subject"], "labels": "bouts.csv"} for r in rows[::2]]
        )
    data = data_of("sensor_classes", tmp_path, *["data.label_column=ethogram"] * (source == "named column"))
    assert (data.spec().classes, data.spec().channels, data.multi_label) == (["rest", "Walk"], ["x"], False)
    assert classes_at(data, 0, 27, 29, 56) == [["Walk"], ["Walk"], ["rest"], ["rest"]]


def test_time_without_a_label_is_left_out_unless_it_is_given_a_class(tmp_path):
    tracked(tmp_path, [(0, 10, "walk"), (10, 20, "trot"), (20, 30, "unsure")])
    with pytest.warns(DataWarning, match="60 % of the time has no class"):
        assert classes_at(data_of("sensor_classes", tmp_path, "data.ignore=[unsure]"), 0, 22, 40) == [
            ["walk"],
            None,
            None,
        ]
    data = data_of(
        "sensor_classes", tmp_path, "data.ignore=[unsure]", "data.rest=other", "+data.label_map.trot=walk"
    )
    assert classes_at(data, 12, 22, 40) == [["walk"], None, ["other"]]


def test_overlapping_labels_give_several_classes_at_once(tmp_path):
    root = tracked(tmp_path / "data", [(0, 30, "walk"), (10, 20, "chew"), (50, 50.5, "chew")])
    assert classes_at(data_of("sensor_classes", root), 0, 12, 40, 48) == [
        ["walk"],
        ["chew", "walk"],
        [],
        ["chew"],
    ]
    run = train(tmp_path / "run", "sensor_classes", f"data.root='{root}'", "model=forest")
    metrics = read_json(run / "metrics.json")
    assert metrics["test/walk/f1"] > 0.9 > metrics["test/baseline/walk/f1"]
    assert set(read_json(run / "spec.json")["thresholds"]) == {"chew", "walk"}
    assert zoo("export", f"run='{run}'") == 0
    assert read_json(run / "bundle/bundle.json")["pipeline"]["parity"]["rows"] > 0


@pytest.mark.parametrize(("balance", "share"), [(0, 0.1), (1, 0.5)])
def test_balance_draws_a_rare_class_more_often(balance, share, tmp_path):
    data = data_of(
        "sensor_classes", tracked(tmp_path, [(0, 7, "rare"), (7, 60, "usual")]), f"data.balance={balance}"
    )
    assert data.dataset("train", 0).targets[:, 0].mean() == pytest.approx(share, abs=0.09)


def test_a_classifier_learns_and_is_scored_on_a_folder_with_fewer_classes_and_more_channels(tmp_path):
    root = tracked(tmp_path / "data", [(0, 30, "walk"), (30, 60, "rest")])
    quick = ("data.batch_size=16", "trainer.limit_train_batches=20", "model.width=8")
    metrics = read_json(
        train(tmp_path / "run", "sensor_classes", f"data.root='{root}'", *quick) / "metrics.json"
    )
    assert metrics["test/macro_f1"] > 0.9 > 0.4 > metrics["test/baseline/macro_f1"]
    assert {"val/accuracy", "test/rest/f1", "test/calibration_error"} <= metrics.keys()
    report = (tmp_path / "run/report.html").read_text()
    assert all(title in report for title in ("By class", "By subject", "Time budget", "confusion matrix"))

    other = write_sensor(tmp_path / "other/z/day.csv", 30, rate=50, y=np.cos, x=walk_then_rest)
    write_track(other.with_suffix(".txt"), [(0, 30, "walk")])
    assert (
        zoo("evaluate", f"run='{tmp_path}/run'", f"data.root='{tmp_path}/other'", f"out='{tmp_path}/scores'")
        == 0
    )
    assert read_json(tmp_path / "scores/metrics.json")["test/walk/recall"] > 0.9


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([(0, 30_000, "walk"), (30_000, 45_000, "rest"), (45_000, 60_000, "walk")], "lie outside it"),
        ([(0, 30, "walk"), (40, 40, "rest")], "is a point"),
        ([], "name no class"),
    ],
)
def test_faulty_labels_are_refused(labels, message, tmp_path):
    with pytest.raises(UserError, match=message):
        data_of("sensor_classes", tracked(tmp_path, labels))


def test_a_slipped_sensor_is_scored(fast_run, tmp_path):
    run = fast_run("sensor_classes", "model=forest")
    assert zoo("evaluate", f"run='{run}'", "askew_deg=[120]", f"out='{tmp_path}'") == 0
    metrics = read_json(tmp_path / "metrics.json")
    assert metrics["test/askew_120_deg/calibration_error"] != metrics["test/calibration_error"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("experiment=sensor_classes loss=huber", "learns classes"),
        ("experiment=sensor_classes model=forest loss=focal", "no use for loss"),
        ("experiment=sensor_classes augment=barn", "for other recipes"),
        ("experiment=sensor_classes data.window_s=0.04", "a window needs 0.16 s"),
        ("experiment=sensor_classes data.label_column=nope", "has such a column"),
        ("experiment=sensor_events model=forest", "finds no events"),
        ("experiment=sensor_classes frontend=static", "sensors take none"),
    ],
)
def test_a_setting_that_cannot_act_is_refused(overrides, message, tmp_path, capsys):
    assert message in refusal(capsys, "train", *overrides.split(), "debug=fast", f"out='{tmp_path}'")
