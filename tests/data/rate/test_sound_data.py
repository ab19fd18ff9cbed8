import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zoo
from tests.support import read_json, train
from zoo.data.rate.sound_augmentation import SoundAugmentation
from zoo.data.rate.traced_recording import TracedRecording
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.data.simulators.microphones import MicrophoneSimulator
from zoo.errors import UserError
from zoo.signals.rate.kinds import BANDS
from zoo.signals.rate.presets import PRESETS

SOUND = PRESETS["sound"]
PLAIN = ("data.added_simulator=null", "data.added_share=null", "data.breathless_share=null")


@pytest.fixture(scope="module")
def phases(tmp_path_factory):
    BreathingSimulator(subjects=5, takes=1, duration_s=15, rates_per_min=(29, 31)).write(
        folder := tmp_path_factory.mktemp("phases")
    )
    return folder


def data_of(root, *overrides):
    return zoo.build("rate_audio", f"data.root='{root}'", *PLAIN, *overrides)[1]


def test_each_recording_may_have_another_kind_of_reference(phases, tmp_path):
    root = shutil.copytree(phases, tmp_path / "data")
    for subject in ("sim00", "sim01", "sim02"):
        (root / subject / "take0.txt").unlink()
    (root / "sim01/take0_rate.csv").write_text("start_s,end_s,rate_per_min\n0,14,21\n")
    index = pd.read_csv(root / "recordings.csv").assign(rate_per_min=["12,5", "", "0", "", ""])
    index.to_csv(root / "recordings.csv", index=False, sep=";")
    data = data_of(root, "split=no_test", "split.val_share=0.4")
    rates = [data.scored_windows(each)[:, 1].tolist() for each in data.recordings()]
    assert rates == [[12.5], [21], [0], [pytest.approx(30, abs=2)], [pytest.approx(30, abs=2)]]

    for cell, message in (("fast", "'fast'"), ("0.2", "from 5 to 140"), ("", "no reference")):
        index.assign(rate_per_min=[cell, "", "0", "", ""]).to_csv(root / "recordings.csv", index=False)
        with pytest.raises(UserError, match=message):
            data_of(root)


@given(st.integers(0, 10_000), st.floats(6, 60), st.floats(12, 70))
def test_a_scenes_rate_is_that_of_its_sound(seed, rate_per_min, duration_s):
    """The first timbre trace turns once a breath, and nothing but the pace changes it."""
    breaths = np.arange(int(duration_s * 25)) / 25 * rate_per_min / 60
    traces = np.vstack([np.tile(10 * np.sin(2 * np.pi * breaths), (BANDS, 1)), *[breaths % 1] * 4])
    take = TracedRecording(
        traces, 0, breaths.size / 25, np.array([[0, breaths.size / 25, rate_per_min]]), np.empty((0, 2))
    )
    window, rate = SoundAugmentation(hiss=0, hurry=0)(take, None, True, SOUND, np.random.default_rng(seed))
    turns = np.unwrap(window[BANDS][np.isfinite(window[BANDS])], period=1)
    assert rate == pytest.approx(60 * 25 * (turns[-1] - turns[0]) / (len(turns) - 1), rel=0.12)


def test_added_and_breathless_recordings_train_and_are_scored_apart(phases, tmp_path):
    MicrophoneSimulator(subjects=5, duration_s=13, sounds=["music"]).write(tmp_path / "sounds")
    run = train(
        tmp_path / "run", "rate_audio", f"data.added='{phases}'", f"data.background='{tmp_path}/sounds'"
    )
    metrics = read_json(run / "metrics.json")
    assert metrics["test/added1/running/windows"] == 1
    assert [key for key in metrics if key.startswith("test/breathless/background/")]
    assert not [key for key in metrics if key.startswith("test/") and "simulated" in key]
    assert metrics["test/windows"] == sum(
        v for k, v in metrics.items() if k.startswith("test/condition/") and k.endswith("/windows")
    )


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["rate_tcn", "data.background=."], "for sound alone"),
        (["rate_tcn", "data.breathless_share=0.2"], "no such recordings"),
        (["rate_tcn", "data.view=waves"], "cannot read"),
        (["rate_tcn", "data.channels.mi=audio"], "must have the name"),
        (["rate_tcn", "task.accept_from=0.9"], "one of"),
        (["rate_audio", "data.added=nowhere"], "not a folder"),
    ],
)
def test_a_setting_that_cannot_act_is_refused(overrides, message):
    with pytest.raises(UserError, match=message):
        zoo.build(*overrides, "debug=fast")


@pytest.mark.parametrize(
    "model", [("model=rate_tcn",), ("model=rhythm", "data.view=waves")], ids=["tcn", "rhythm"]
)
def test_a_network_fuses_sound_with_a_sensor(phases, tmp_path, model):
    root = shutil.copytree(phases, tmp_path / "data", ignore=shutil.ignore_patterns("*.txt", "*.csv"))
    for number, take in enumerate(sorted(root.glob("*/*.wav"))):
        times_s = np.arange(300) / 20
        pd.DataFrame({"time_s": times_s, "mi": np.sin(np.pi * times_s + number)}).to_csv(
            take.with_suffix(".csv"), index=False
        )
        take.with_name("take0_rate.csv").write_text("start_s,end_s,rate_per_min\n0,14,30\n")
    others = [f"data.channels.{name}=null" for name in ("ppg_red", "ppg_ir", "acc1", "acc2")]
    settings = (f"data.root='{root}'", "+data.channels.audio=audio", "data/reference=rates", *others, *model)
    metrics = read_json(train(tmp_path / "run", "rate_tcn", *settings) / "metrics.json")
    assert metrics["test/channel/audio/mae"] != metrics["test/channel/mi/mae"]
