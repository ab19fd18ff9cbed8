import numpy as np
import pandas as pd
import pytest

from tests.support import read_json, refusal, train
from zoo.runtime.rate.estimators import accepted, platt_scaled
from zoo.scoring.reliability import calibration_error
from zoo.tasks.rate.coverage import are_right, gross_scores
from zoo.tasks.rate.quality import IDENTITY, binned, fit_platt
from zoo.tasks.rate.sweeps import swept


def boastful(subjects, seed):
    """Windows of a model that is right less often than its score says."""
    rng = np.random.default_rng(seed)
    scores = rng.beta(2, 1, 40 * subjects)
    rates = np.where(rng.random(len(scores)) < scores**3, 20.5, 30.0)
    return pd.DataFrame(
        {"score": scores, "rate_per_min": rates, "reference": 20.0, "subject": np.arange(len(scores)) // 40}
    )


def test_a_quality_comes_true_as_often_as_it_says():
    platt, strangers = fit_platt(binned(boastful(20, 0))), boastful(100, 1)
    scores, right = strangers.score.to_numpy(), are_right(strangers)
    assert calibration_error(scores, right) > 0.2
    assert calibration_error(platt_scaled(scores, platt), right) < 0.05
    assert fit_platt([]) == IDENTITY


def test_a_model_from_before_calibration_gives_its_score_and_nmq_stays_of_the_score():
    scores, rates = np.array([0, 0.2, 0.6]), np.full(3, 60.0)
    assert platt_scaled(scores, None).tolist() == scores.tolist()
    qualities = platt_scaled(scores, {"slope": 1, "bias": 5})
    assert qualities[0] == 0
    assert accepted(rates, qualities, {"quality": 0.9, "nmq": 0.5}, scores).tolist() == [False, False, True]


def test_a_recording_with_no_accepted_rate_is_missed():
    rows = [("a", 12.5, True), ("a", 30, False), ("b", 12, False), ("c", 24, True)]
    windows = pd.DataFrame(rows, columns=["recording", "rate_per_min", "accepted"]).assign(reference=12.0)
    assert gross_scores(windows) == pytest.approx({"octave_share": 1 / 2, "recordings_within_1": 1 / 3})


def test_stricter_thresholds_cover_less():
    table = swept(boastful(10, 0))
    assert table.coverage.iloc[0] == 100
    assert table.groupby("NMQ").coverage.is_monotonic_decreasing.all()
    assert table.error.iloc[-1] < table.error.iloc[0] / 2


def test_a_final_model_is_calibrated_on_its_folds_validation_too(fast_run, tmp_path, capsys):
    fold, pool = fast_run("rate_audio_clie"), f"task.pool='{fast_run('rate_audio_clie')}'"
    theirs = read_json(fold / "spec.json")["parameters"]["validation"]
    final = read_json(train(tmp_path / "final", "rate_audio_clie", "split=no_test", pool) / "spec.json")[
        "parameters"
    ]
    assert final["chance"] == fit_platt(final["validation"] + theirs) != fit_platt(final["validation"])
    command = ("train", "debug=fast", pool, f"out='{tmp_path}/refused'")
    assert "split=no_test" in refusal(capsys, *command, "experiment=rate_audio_clie")
    assert "another kind" in refusal(capsys, *command, "experiment=rate_clie", "split=no_test")
