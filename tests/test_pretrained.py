"""The bundles in the package, on audio and signals that they never learned from."""

import numpy as np
import pandas as pd
import pytest
from omegaconf import open_dict
from safetensors.numpy import load_file

from benchmarks.pretrain import RECIPES
from tests.runs.support import blank_figures  # noqa: F401
from tests.support import zoo
from zoo import load, pretrained
from zoo.cli.hydra_app import HydraCommand
from zoo.data.simulators import microphones
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.export.card import model_card
from zoo.runs.recipe import recipe_of
from zoo.runs.settings import HARDWARE, PATH_KEYS, essential
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.bundle import Bundle
from zoo.runtime.spec import SteppedGraph

NAMES = ["breath", "breath-live", "breath-tcn", "cough", "rate-audio", "rate-dog-beats", "rate-ppg-ecg"]
BREATH = NAMES[:3]
RATE = 16_000


def test_all_are_there_within_25_mb():
    assert pretrained.names() == NAMES
    assert sum(path.stat().st_size for path in pretrained.ROOT.glob("*/*")) < 25e6


@pytest.mark.parametrize("name", NAMES)
def test_a_card_rests_on_folds_of_real_subjects(name):
    manifest = Bundle.open(name).manifest
    assert not manifest["data"]["simulated"]
    assert manifest["data"]["by_subject"]
    assert manifest["cross_validation"]["folds"] >= 3
    assert ("AGPL" in manifest["licence"]) == (name == "breath")
    card = (pretrained.ROOT / name / "MODEL_CARD.md").read_text()
    assert "Cross-validation" in card
    assert manifest["data"]["credit"][:20] in card


@pytest.mark.parametrize("name", NAMES)
def test_the_weights_give_the_other_formats(name, tmp_path):
    assert zoo("export", f"run={name}", f"out='{tmp_path}/full'") == 0
    assert (tmp_path / "full/model.torchscript").is_file()
    assert load(tmp_path / "full").spec == load(name).spec


@pytest.mark.parametrize("name", NAMES[:5])
def test_fine_tuning_starts_from_the_weights(name, tmp_path):
    assert zoo("train", f"init={name}", "model.lr=1e-9", "debug=fast", "logger=csv", f"out='{tmp_path}'") == 0
    shipped = load_file(pretrained.ROOT / name / "model.safetensors")
    trained = {k: v for k, v in TrainedRun.open(tmp_path).model.named_parameters() if v.requires_grad}
    assert trained
    for key, tuned in trained.items():
        np.testing.assert_allclose(tuned.detach(), shipped[key], atol=1e-6)


@pytest.mark.parametrize("name", NAMES[:4])
@pytest.mark.parametrize("level", [0, 0.001, 0.1])
def test_silence_and_steady_noise_hold_no_events(name, level):
    noise = np.random.default_rng(0).normal(0, level, 40 * RATE)
    assert load(name).predict(noise, RATE).to_dataframe().empty


@pytest.mark.parametrize("name", BREATH)
@pytest.mark.parametrize("rate_per_min", [10, 20, 40])
def test_the_rate_of_simulated_breathing(name, rate_per_min):
    simulator = BreathingSimulator(duration_s=60, sample_rate=RATE)
    audio = simulator.breathe(rate_per_min, 0, np.random.default_rng(0))[0]
    prediction = load(name).predict(audio, RATE)
    assert prediction.to_dataframe("rate").rate_per_min.median() == pytest.approx(rate_per_min, rel=0.1)
    assert prediction.summary["exhale/rate_per_min"] == pytest.approx(rate_per_min, rel=0.1)


@pytest.mark.parametrize("name", BREATH)
def test_a_breath_model_ships_with_bands_that_learned(name):
    assert np.abs(load_file(pretrained.ROOT / name / "model.safetensors")["frontend.change"]).mean() > 0.05


@pytest.mark.parametrize("sample_rate", [8000, 11_025, 16_000, 44_100, 48_000, 96_000])
def test_breath_live_carries_its_state_and_answers_within_a_second(sample_rate):
    model = load("breath-live")
    assert isinstance(model.graph, SteppedGraph)
    stream = model.stream(sample_rate)
    assert stream.delay_s <= 1
    audio = BreathingSimulator(duration_s=12, sample_rate=sample_rate).breathe(
        40, 0, np.random.default_rng(0)
    )[0]
    waits_s, chunk = [], sample_rate // 100
    for start in range(0, len(audio), chunk):
        waits_s += list(start / sample_rate - stream.feed(audio[start : start + chunk]).to_dataframe().end_s)
    assert len(waits_s) >= 5
    assert max(waits_s) <= stream.delay_s


@pytest.mark.parametrize("sound", ["phone", "stethoscope", "in_mouth"])
def test_the_rate_through_any_simulated_microphone(sound):
    model, errors = load("rate-audio"), []
    for seed in range(8):
        audio, rate_per_min = microphones.simulate(sound, 30, np.random.default_rng([99, seed]))
        errors.append(model.predict(audio, microphones.RATE).to_dataframe().rate_per_min / rate_per_min - 1)
    assert (pd.concat(errors).abs() < 0.1).mean() > 0.8


def test_sound_without_breathing_gets_no_rate():
    model, rng = load("rate-audio"), np.random.default_rng(99)
    sounds = [microphones.simulate(name, 30, rng)[0] for name in ("heart", "music", "machine", "gusts") * 4]
    sounds += [level * rng.normal(size=30 * microphones.RATE) for level in (0, 1e-4, 0.1)]
    assert np.mean([model.predict(each, microphones.RATE).summary["coverage"] for each in sounds]) <= 0.01


@pytest.mark.filterwarnings("ignore:.*alone")
@pytest.mark.parametrize("sample_rate", [50, 125, 250])
def test_a_steady_pulse_hum_and_a_dead_lead_get_no_rate(sample_rate):
    model, times_s = load("rate-ppg-ecg"), np.arange(60 * sample_rate) / sample_rate
    cases = [{"II": np.sin(2 * np.pi * 60.02 * times_s)}, {"II": 0 * times_s}] if sample_rate > 120 else []
    for bpm in (60, 72, 95):
        since_s = times_s % (60 / bpm) - 0.25
        cases += [{"PLETH": np.exp(-((since_s / 0.1) ** 2))}]
        cases += [{"II": np.exp(-((since_s / 0.02) ** 2))}] if sample_rate > 120 else []  # or it aliases
    for signals in cases:
        rounded = {name: values.round(4) for name, values in signals.items()}
        assert model.predict(rounded, sample_rate).summary["coverage"] == 0


@pytest.mark.filterwarnings("ignore:.*alone")
@pytest.mark.parametrize(
    ("file", "rate_per_min"), [("steady_pulse", None), ("mains_hum", None), ("peaked_t_waves", 15)]
)
def test_the_signals_that_once_fooled_it(real_data, file, rate_per_min):
    found = (
        load("rate-ppg-ecg").predict(real_data / f"faults/{file}.csv", rate_per_min and 250).to_dataframe()
    )
    assert len(found) >= 60
    if rate_per_min is None:
        assert not found.accepted.any()
    else:
        assert found.accepted.mean() > 0.75  # the windows at both ends hold too little signal
        assert (found.rate_per_min[found.accepted] - rate_per_min).abs().max() <= 1


def test_a_stream_that_looks_every_few_seconds_gives_the_rows_of_the_whole():
    model, beats_s = load("rate-dog-beats"), heartbeats_s(14, 75, 0.3) + 1000.5
    stream = model.stream()
    parts = [*map(stream.feed, np.array_split(beats_s, 23)), stream.flush()]
    rows = pd.concat([part.to_dataframe() for part in parts], ignore_index=True)
    pd.testing.assert_frame_equal(rows, model.predict(beats_s).to_dataframe(), atol=1e-4)


def heartbeats_s(breaths_per_min, heart_bpm, depth):
    """Two minutes of a heart that speeds up with each inhale."""
    times_s = np.arange(0, 120, 0.001)
    per_s = heart_bpm / 60 * (1 + depth * np.sin(2 * np.pi * breaths_per_min / 60 * times_s))
    return times_s[np.flatnonzero(np.diff(np.floor(np.cumsum(per_s) / 1000)))]


@pytest.mark.parametrize("rate_per_min", [10, 16, 24])
def test_the_rate_in_a_dogs_beat_times(rate_per_min, tmp_path):
    pd.DataFrame({"beat_time_s": heartbeats_s(rate_per_min, 75, 0.3)}).to_csv(
        tmp_path / "dog.csv", index=False
    )
    rates = load("rate-dog-beats").predict(tmp_path / "dog.csv").to_dataframe().rate_per_min
    assert rates.median() == pytest.approx(rate_per_min, abs=0.5)


@pytest.mark.filterwarnings("ignore:.*alone")
@pytest.mark.parametrize("channels", [["PLETH", "II"], ["PLETH"], ["II"]])
def test_the_rate_in_a_pulse_wave_and_an_ecg(channels, tmp_path):
    times_s = np.arange(0, 120, 1 / 125)
    since_beat_s = times_s[:, None] - heartbeats_s(14, 80, 0.05)
    breath = 1 + 0.1 * np.sin(2 * np.pi * 14 / 60 * times_s)
    shapes = {"PLETH": (since_beat_s - 0.3) / 0.12, "II": since_beat_s / 0.015}
    signals = {name: breath * np.exp(-(shapes[name] ** 2)).sum(axis=1) for name in channels}
    pd.DataFrame({"time_s": times_s} | signals).to_csv(tmp_path / "patient.csv", index=False)
    rates = load("rate-ppg-ecg").predict(tmp_path / "patient.csv").to_dataframe().rate_per_min
    assert rates.median() == pytest.approx(14, abs=0.5)


@pytest.mark.parametrize("name", NAMES)
def test_a_bundle_knows_what_it_learned_from_and_its_card_is_current(name):
    manifest = Bundle.open(name).manifest
    learned = sum(manifest["data"]["split"][part]["recordings"] for part in ("train", "val"))
    assert len(manifest["lineage"]["recordings"]) >= learned
    card = (pretrained.ROOT / name / "MODEL_CARD.md").read_text()
    assert card == model_card(manifest)
    assert "baseline has a better" not in card
    assert not manifest["pipeline"] or manifest["pipeline"]["parity"]["rows"] > 0


@pytest.mark.parametrize("name", RECIPES)
def test_the_experiments_that_a_card_names_have_the_settings_of_its_weights(name):
    manifest, experiments = Bundle.open(name).manifest, RECIPES[name].experiments
    assert all(each in (pretrained.ROOT / name / "MODEL_CARD.md").read_text() for each in experiments)
    config = HydraCommand.parse("train", [f"experiment={experiments[-1]}", "init=null"]).first_config()
    with open_dict(config):
        del config.hydra
    stated, shipped = (
        essential(each, [*PATH_KEYS, *HARDWARE, "data.credit"])
        for each in (recipe_of(config), manifest["recipe"])
    )
    assert stated == shipped
    assert len(experiments) == 1 + len(manifest["lineage"]["ancestors"])
