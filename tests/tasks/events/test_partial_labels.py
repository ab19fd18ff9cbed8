"""Every recording has a burst each 4 s, but only some of them are labelled."""

import numpy as np
import pytest
import soundfile

from tests.folders import data_of, subjects, write_index, write_sensor, write_track
from tests.support import read_json, train
from zoo.errors import DataWarning, UserError

STARTS_S = np.arange(1, 60, 4)
LABELS = [
    *((start_s, start_s + 1, "burst") for start_s in STARTS_S if 20 <= start_s < 40),
    (50, 60, "unsure"),
]
OPTIONS = {
    "sound_events": ["data.sample_rate=4000", "augment=none", "frontend.bands=16"],
    "sensor_events": [],
}


def is_burst(times_s):
    return (times_s - 1) % 4 < 1


def write(root, experiment, spans=((20, 40), (50, 60))):
    rows = []
    for seed, folder in enumerate(subjects(root)):
        if experiment == "sensor_events":
            path = write_sensor(folder / "night.csv", x=lambda t: is_burst(t) * np.sin(30 * t))
        else:
            folder.mkdir(parents=True)
            noise = np.random.default_rng(seed).normal(0, 0.1, 60 * 4000)
            soundfile.write(
                path := folder / "night.wav", noise * (0.01 + is_burst(np.arange(len(noise)) / 4000)), 4000
            )
        write_track(path.with_suffix(".txt"), LABELS)
        whose = {"file": f"{folder.name}/{path.name}", "subject": folder.name}
        rows += [whose | {"start_s": start_s, "end_s": end_s} for start_s, end_s in spans]
    write_index(root, rows)
    return root


@pytest.mark.parametrize("experiment", OPTIONS)
def test_bursts_outside_the_labelled_time_are_neither_learned_against_nor_false(experiment, tmp_path):
    root = write(tmp_path / "data", experiment)
    longer = (
        "data.batch_size=8",
        "trainer.limit_train_batches=25",
        "model.width=16",
        "model.depth=2",
        "model.lr=0.01",
    )
    run = train(
        tmp_path / "run",
        experiment,
        f"data.root='{root}'",
        "data.ignore=[unsure]",
        *OPTIONS[experiment],
        *longer,
    )
    metrics = read_json(run / "metrics.json")
    assert read_json(run / "spec.json")["classes"] == ["burst"]
    assert [metrics[f"test/burst/{key}"] for key in ("hits", "misses", "false_events")] == [5, 0, 0]


def test_training_audio_is_the_labelled_time_alone(tmp_path):
    data = data_of(
        "sound_events", write(tmp_path, "sound_events"), "data.ignore=[unsure]", *OPTIONS["sound_events"]
    )
    audio = data.load(data.split.train[0])
    assert audio.duration_s == 20
    assert [event.start_s for event in audio.events] == [1, 5, 9, 13, 17]


def test_a_sensors_targets_are_unknown_outside_the_labelled_time(tmp_path):
    data = data_of("sensor_events", write(tmp_path, "sensor_events"), "data.ignore=[unsure]")
    _, targets = data.example(data.split.train[0], 12 * 20, None, None)
    active, onsets = targets[0]
    assert np.isnan(active[: 8 * 20]).all()
    np.testing.assert_array_equal(active[8 * 20 :], is_burst(20 + np.arange(8 * 20) / 20))
    assert (np.flatnonzero(onsets == 1) / 20).tolist() == [9, 13]


@pytest.mark.parametrize("experiment", OPTIONS)
def test_a_span_beyond_the_recording_is_refused(experiment, tmp_path):
    with pytest.raises(UserError, match="a span from 20000 to 40000 s"):
        data_of(experiment, write(tmp_path, experiment, [(20_000, 40_000)]), *OPTIONS[experiment])


def test_labels_that_crowd_into_a_part_of_a_night_are_warned_of(tmp_path):
    for folder in subjects(tmp_path):
        path = write_sensor(folder / "night.csv", 600, rate=5)
        write_track(path.with_suffix(".txt"), [(2 * n, 2 * n + 1, "burst") for n in range(25)])
    with pytest.warns(DataWarning, match="all its labels lie from 0 to 49 s"):
        data_of("sensor_events", tmp_path)
