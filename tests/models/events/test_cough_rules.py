from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import read_json, refusal
from zoo.data.simulators.barn import BarnSimulator
from zoo.errors import DataWarning
from zoo.io.audio.files import read_audio
from zoo.io.labels.files import read_labels
from zoo.models.events.rule_intervals import fit_intervals
from zoo.runs.single.folder import RunFolder
from zoo.runtime.events.cough_rules import Interval, confidence
from zoo.runtime.events.predictor import EventPredictor
from zoo.runtime.events.timeline.events import Event
from zoo.signals.events.selection import Selection, SoundSelector
from zoo.tasks.events.matching import count_covered

RATE = 22_050


@pytest.fixture(scope="module")
def run(fast_run):
    return RunFolder.open(fast_run("cough_rules", "data.simulator.subjects=12"))


@pytest.fixture(scope="module")
def scene():
    return BarnSimulator(duration_s=16, bouts_per_min=30, seed=9).scene(0, np.random.default_rng(1))[0]


def test_the_rules_find_the_coughs_of_unseen_pens(run):
    metrics = run.metrics()
    assert metrics["test/selection/cough/coverage"] > 0.85
    assert metrics["test/selection/cough/precision"] < 0.7
    assert metrics["test/cough/precision"] > 0.8
    assert metrics["test/clear/cough/recall"] > 0.8
    assert metrics["test/baseline/cough/f1"] < 0.3
    assert all(f"test/subject/{pen}/cough/f1" in metrics for pen in run.split()["test"]["subjects"])


def test_the_rules_can_be_read_in_the_spec_and_the_report(run):
    page = (run.path / "report.html").read_text()
    intervals = read_json(run.path / "spec.json")["parameters"]["intervals"]
    assert intervals
    assert all(f">{rule['feature']}<" in page for rule in intervals)
    assert "By stage" in page


@settings(max_examples=4)
@given(st.integers(3000, 200_000))
def test_a_stream_gives_the_same_events_in_chunks_of_any_size(run, scene, size):
    model = EventPredictor(run.spec(), None)
    stream, tables = model.stream(RATE), []
    for start in range(0, len(scene), size):
        tables.append(stream.feed(scene[start : start + size]).to_dataframe())
        assert (start / RATE - tables[-1].end_s <= stream.delay_s).all()
    whole = model.predict(scene, RATE).to_dataframe()
    assert len(whole) >= 3
    pd.testing.assert_frame_equal(
        pd.concat([*tables, stream.flush().to_dataframe()], ignore_index=True), whole
    )


def test_stopping_early_loses_no_cough(run, scene):
    spec = run.spec()
    every = EventPredictor(replace(spec, thresholds={}), None).predict(scene, RATE).to_dataframe()
    expected = every[every.confidence >= 0.5].reset_index(drop=True)
    assert 0 < len(expected) < len(every)
    pd.testing.assert_frame_equal(EventPredictor(spec, None).predict(scene, RATE).to_dataframe(), expected)


def test_a_higher_rate_changes_nothing_and_a_lower_one_warns(run, scene):
    model = EventPredictor(run.spec(), None)
    high = model.predict(soxr.resample(scene, RATE, 48_000) / 20, 48_000).to_dataframe()
    pd.testing.assert_frame_equal(high, model.predict(scene, RATE).to_dataframe(), atol=0.02)
    with pytest.warns(DataWarning, match="16000 Hz"):
        model.predict(soxr.resample(scene, RATE, 16_000), 16_000)


@given(st.floats(-9, 9), st.floats(-9, 9))
def test_a_confidence_of_a_half_needs_every_feature_in_its_interval(a, b):
    rules = [Interval("a", min=-1, max=4, edge=0.5), Interval("b", max=2, edge=2)]
    inside = -1 <= a <= 4 and b <= 2
    assert (confidence({"a": a, "b": b}, rules, independent=True) >= 0.5) == inside
    assert inside or confidence({"a": a, "b": b}, rules, independent=False) < 0.5


@pytest.mark.parametrize("independent", [True, False])
def test_fitted_intervals_keep_their_target_on_new_data(independent):
    def sample(seed):
        rng = np.random.default_rng(seed)
        is_true = rng.random(4000) < 0.25
        values = rng.normal(size=(4000, 5)) + np.outer(is_true, [1.8, -1.8, 0, 0, 0])
        return pd.DataFrame(values, columns=list("abcde")), is_true

    recalls = []
    for target in (0.8, 0.95):
        fit = fit_intervals(*sample(0), np.arange(4000) % 20, 2, target, independent)
        assert {(r.feature, r.min is None, r.max is None) for r in fit.intervals} == {
            ("a", False, True),
            ("b", True, False),
        }
        features, is_true = sample(1)
        kept = [confidence(row, fit.intervals, independent) >= 0.5 for row in features.to_dict("records")]
        assert is_true[kept].mean() == pytest.approx(target, abs=0.04)
        recalls.append(is_true[kept].sum())
    assert recalls[0] > recalls[1]


@pytest.mark.parametrize("independent", [False, True])
def test_neither_a_features_rounding_nor_a_bounds_decides(independent):
    rng, is_true = np.random.default_rng(0), np.arange(400) % 3 == 0
    features = pd.DataFrame(
        {
            "narrow": 1234.44 + 0.03 * (8 * is_true + rng.normal(size=400)),
            "constant": 1 - 6e-8 * (rng.integers(1, 4, 400) + 3 * ~is_true),
        }
    )
    fit = fit_intervals(features, is_true, np.arange(400) % 20, 3, 0.9, independent)
    rows = features.assign(constant=1 - 1e-6).to_dict("records")  # as another processor may have it
    kept = np.array([confidence(row, fit.intervals, independent) >= 0.5 for row in rows])
    assert kept[is_true].mean() > 0.95
    assert is_true[kept].mean() > 0.85


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("data.sample_rate=16000", "data.sample_rate=22050"),
        ("model.target_precision=90", "such as 0.9"),
        ("model.intervals={pitch:{min:1}}", "no feature pitch"),
    ],
)
def test_settings_that_cannot_work_are_refused(override, message, tmp_path, capsys):
    force = "++" if "{" in override else ""
    command = ("train", "experiment=cough_rules", "debug=fast", "logger=csv", f"out='{tmp_path}'")
    assert message in refusal(capsys, *command, force + override)


def test_selection_covers_real_coughs(real_data):
    covered = total = 0
    for path in sorted((real_data / "cough").glob("*/[hs]*.flac")):
        truth = [Event(label.start_s, label.end_s, "") for label in read_labels(path.with_suffix(".txt"))]
        selector = SoundSelector(Selection())
        sounds = selector.feed(read_audio(path, RATE)) + selector.flush()
        covered += count_covered([Event(sound.start_s, sound.end_s, "") for sound in sounds], truth)
        total += len(truth)
    assert total > 500
    assert covered / total >= 0.98
