import numpy as np
import pytest
from omegaconf import OmegaConf
from scipy.stats import pearsonr

from tests.support import read_json, refusal
from zoo.data.rate.estimates import estimate_windows
from zoo.data.simulators.dog import CHANNELS
from zoo.runs.single.evaluate import other_data
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.rate.predictor import RatePredictor
from zoo.tasks.rate.coverage import absolute_errors
from zoo.tasks.rate.report import by_group

LEARNING = ("trainer.limit_train_batches=null", "data.batch_size=16", "data.windows_per_epoch=800")


@pytest.fixture(scope="module", params=[("rate_clie",), ("rate_tcn", *LEARNING)], ids=["clie", "tcn"])
def run(request, fast_run):
    return TrainedRun.open(fast_run(*request.param))


def test_fusion_beats_each_single_channel_and_the_constant(run):
    """Among a handful of dogs, one with weak signals decides the mean."""
    data = other_data(run, OmegaConf.create({"simulator": {"seed": 1, "subjects": 18, "duration_s": 30.0}}))
    unseen = data.recordings()

    def error(channels):
        return absolute_errors(estimate_windows(run.spec, run.model.graph(), data, unseen, channels)).mean()

    assert error(None) < min(error([name]) for name in CHANNELS)
    metrics = run.folder.metrics()
    assert metrics["test/mae"] < metrics["test/baseline/mae"] / 2


@pytest.mark.parametrize("colour", [np.asarray, np.cumsum], ids=["white", "brown"])
def test_pure_noise_is_not_accepted(run, colour):
    rng = np.random.default_rng(1)
    noise = {name: colour(rng.normal(size=12_000)) for name in CHANNELS}
    assert RatePredictor(run.spec, run.model.graph()).predict(noise, 100).summary["coverage"] == 0


def test_the_report_has_every_part(run):
    page = (run.folder.path / "report.html").read_text()
    parts = ("Error against coverage", "Rate over time", "mi + acc2", "walk", "leaving each subject out")
    for part in (*parts, "Sweeps of CLIE", "within 10 % of the truth"):
        assert part in page


def test_correlations_come_with_their_p_values(run):
    data = run.own_data()
    windows = estimate_windows(run.spec, run.model.graph(), data, recordings := data.recordings())
    by_subject, correlations = by_group(
        windows.assign(accepted=windows.quality > windows.quality.median(), constant=20.0), recordings
    )[-1].tables
    weights_kg = [
        float(next(r for r in recordings if r.subject == s).columns["weight_kg"]) for s in by_subject.subject
    ]
    expected = pearsonr(weights_kg, by_subject.coverage)
    assert correlations.iloc[0][["r with coverage", "p with coverage"]].tolist() == pytest.approx(
        list(expected)
    )


def test_real_dogs_beats_are_read_better_than_by_a_constant(fast_run, real_data, tmp_path):
    for dog in sorted((real_data / "dogs").iterdir())[:5]:
        (tmp_path / dog.name).mkdir()
        for file in dog.glob("take0[12]_*"):
            (tmp_path / dog.name / file.name).write_bytes(file.read_bytes())
    folder = fast_run("rate_clie", "data=dogs", f"data.root='{tmp_path}'")
    metrics = read_json(folder / "metrics.json")
    assert metrics["test/mae"] < metrics["test/baseline/mae"] / 2


@pytest.mark.parametrize(
    ("override", "message"),
    [("data.preset=cat", "no preset"), ("data.channels.mi=eeg", "kinds"), ("task.coverage=50", "share")],
)
def test_a_bad_setting_is_named(capsys, tmp_path, override, message):
    assert message in refusal(capsys, "train", "experiment=rate_clie", override, f"out='{tmp_path}/run'")
