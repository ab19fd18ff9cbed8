import numpy as np
import pandas as pd
import pytest

from tests.support import read_json, refusal, zoo
from zoo.data.regression.askew import Askew
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.regression.interval import Interval
from zoo.tasks.regression.intervals import fit_interval


def subjects(count, rng, own_share):
    """Errors of 15 % in all, of which a share is each subject's own."""
    who = np.arange(count).repeat(60)
    errors = own_share**0.5 * rng.normal(size=count)[who] + (1 - own_share) ** 0.5 * rng.normal(size=len(who))
    model = rng.uniform(1, 9, len(who))
    return pd.DataFrame({"model": model, "target": model * np.exp(0.15 * errors), "subject": who})


@pytest.mark.parametrize("own_share", [0.2, 0.5, 0.8])
@pytest.mark.parametrize("count", [3, 12])
def test_few_subjects_give_an_interval_that_holds_for_strangers(count, own_share):
    rng, covered = np.random.default_rng(0), []
    strangers = subjects(300, rng, own_share)
    for _ in range(60):
        ends = fit_interval(subjects(count, rng, own_share), 0.9, relative=True).around(strangers.model)
        covered.append(strangers.target.between(ends["low"], ends["high"]).mean())
    assert 0.85 <= np.mean(covered) <= 0.95


def test_targets_that_cross_zero_get_an_even_interval():
    windows = subjects(5, np.random.default_rng(0), 0.5)
    interval = fit_interval(windows.assign(model=windows.model - 3, target=windows.target - 3), 0.9, True)
    assert interval.around(0.0) == {"low": -interval.reach, "high": interval.reach}
    assert Interval(0.9, 0.2, True).around(-1.0)["low"] < -1 < Interval(0.9, 0.2, True).around(-1.0)["high"]


def test_the_share_is_a_setting(fast_run, capsys, tmp_path):
    usual, narrow = (
        read_json(fast_run("effort_forest", *more) / "metrics.json") for more in ((), ["task.interval=0.5"])
    )
    assert narrow["val/within_interval"] < 0.75 < usual["val/within_interval"]
    assert "share" in refusal(
        capsys, "train", "experiment=effort_forest", "task.interval=90", f"out='{tmp_path}/r'"
    )


def test_a_sensor_askew_is_turned_by_that_angle_and_scored(fast_run, capsys, tmp_path):
    data = TrainedRun.open(folder := fast_run("effort_forest")).own_data()
    recording = data.split.test[0]
    straight, askew = (each.session(recording).grid[:3] for each in (data, data.degraded(Askew(30))))
    turn = askew @ np.linalg.pinv(straight)
    assert np.degrees(np.arccos((np.trace(turn) - 1) / 2)) == pytest.approx(30, abs=0.1)

    assert zoo("evaluate", f"run='{folder}'", "askew_deg=[0,90]", f"out='{tmp_path}'") == 0
    metrics = read_json(tmp_path / "metrics.json")
    assert metrics["test/askew_0_deg/mape"] == pytest.approx(metrics["test/mape"])
    assert metrics["test/askew_90_deg/mape"] != pytest.approx(metrics["test/mape"])
    assert "reads none" in refusal(capsys, "evaluate", "run=cough", "askew_deg=15")
