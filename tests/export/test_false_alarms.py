import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import ROOT, read_json, refusal, zoo
from zoo import load
from zoo.export.false_alarms import threshold_for
from zoo.io.audio.files import read_audio, write_audio
from zoo.runtime.events.timeline.events import Event
from zoo.tasks.events.false_alarms import at_barn_density
from zoo.tasks.events.thresholds import Detections


@given(st.lists(st.floats(0.02, 1), max_size=30), st.integers(0, 35))
def test_the_threshold_is_the_lowest_that_keeps_to_the_allowance(confidences, allowed):
    confidences = np.array(confidences)
    threshold = threshold_for(confidences, allowed)
    assert (confidences >= threshold).sum() <= allowed
    assert len(confidences) <= allowed or (confidences >= threshold - 2e-4).sum() > allowed


def test_a_pretrained_model_keeps_to_the_rate_on_that_sound(real_data, tmp_path, capsys):
    takes = sorted(real_data.glob("cough/*/heavy.flac"))[:20]  # these stand in for what fools the model
    audio = np.resize(np.concatenate([read_audio(take, 16_000) for take in takes]), 90 * 16_000)
    write_audio(sound := tmp_path / "nights/one.wav", audio, 16_000)
    assert len(load("cough").predict(sound).to_dataframe()) > 5
    options = ("false_per_hour=200", f"background='{sound.parent}'", "torchscript=false")
    assert zoo("export", "run=cough", *options, f"out='{tmp_path}/mine'") == 0
    assert len(load(tmp_path / "mine").predict(sound).to_dataframe()) in (4, 5)
    manifest = read_json(tmp_path / "mine/bundle.json")
    assert manifest["false_alarms"]["scored_thresholds"] == load("cough").spec.thresholds
    assert manifest["pipeline"]
    assert "200 false alarms an hour" in (tmp_path / "mine/MODEL_CARD.md").read_text()
    assert "too few" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run=cough", "false_per_hour=2"], "needs background="),
        (["run=cough", "false_per_hour=2", "background=no_such_nights"], "no_such_nights does not exist"),
        (["run=cough", "false_per_hour=2", f"background='{ROOT / 'conf'}'"], "holds no audio"),
        (["run=cough", "background=."], "needs false_per_hour="),
        (["run=cough", "false_per_hour=-1", "background=."], "0 or more"),
        (["run=rate-dog-beats", "false_per_hour=2", "background=."], "such as coughs"),
    ],
)
def test_mistakes_are_named(arguments, message, capsys, tmp_path):
    assert message in refusal(capsys, "export", *arguments, f"out='{tmp_path}/mine'")


def test_false_alarms_count_by_the_hour_in_quiet_and_by_the_cough_among_coughs():
    truth = [Event(at, at + 0.3, "cough") for at in range(10)]
    found = [Event(at, at + 0.3, "cough", 0.9) for at in (*range(8), 50)]
    quiet = Detections([Event(1, 2, "cough", 0.4), Event(3, 4, "cough", 0.8)], [], 1800)
    curve = at_barn_density([Detections(found, truth, 60), quiet], 0.3)
    assert curve.loc[0.3].tolist() == pytest.approx([0.8, 4 + 0.5, 4 / 8.5])
    assert curve.loc[0.85].tolist() == pytest.approx([0.8, 0.5, 4 / 4.5])
