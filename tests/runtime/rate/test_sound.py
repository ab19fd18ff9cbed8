import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.runtime.rate.test_predictor import joined, predictor
from zoo import load
from zoo.data.synthesis.rhythms import RATE, simulate
from zoo.errors import DataWarning, UserError
from zoo.io.audio.files import write_audio
from zoo.signals.rate.sound import SoundMeter

AUDIO, TRUE_RATE = simulate("phone", 40, np.random.default_rng(3))


@pytest.fixture(scope="module")
def model():
    return load("rate-audio")


@settings(max_examples=8)
@given(
    st.sampled_from([2000, 8000, 11_025, 44_100]), st.lists(st.floats(0, 1), max_size=12), st.floats(0.01, 30)
)
def test_a_stream_gives_the_rows_of_the_whole_within_its_delay(model, sample_rate, cuts, duration_s):
    audio = soxr.resample(AUDIO[: round(duration_s * RATE)], RATE, sample_rate)
    stream, parts, fed = model.stream(sample_rate), [], 0
    for chunk in np.split(audio, sorted(round(cut * len(audio)) for cut in cuts)):
        parts.append(stream.feed(chunk))
        fed += len(chunk)
        assert len(joined(parts)) >= fed / sample_rate - stream.delay_s
    whole = model.predict(audio, sample_rate).to_dataframe()
    pd.testing.assert_frame_equal(joined([*parts, stream.flush()]), whole, atol=1e-3, rtol=1e-3)


@pytest.mark.parametrize(("sample_rate", "gain"), [(2000, 1), (4500, 0.01), (48_000, 1)])
def test_any_rate_and_level_reads_alike(model, tmp_path, sample_rate, gain):
    audio = gain * soxr.resample(AUDIO, RATE, sample_rate)
    soundfile.write(tmp_path / "take.flac", np.c_[0 * audio, audio], sample_rate, "PCM_24")
    prediction = model.predict(tmp_path / "take.flac", channel=1)
    assert list(prediction.to_dataframe()) == ["time_s", "rate_per_min", "quality", "accepted"]
    assert prediction.to_dataframe().time_s.tolist() == list(range(40))
    assert prediction.summary["rate_per_min"] == pytest.approx(TRUE_RATE, rel=0.05)
    assert model.predict(tmp_path / "take.flac", channel=0).summary["coverage"] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": AUDIO}, "sample_rate="),
        ({"source": AUDIO, "sample_rate": 1000}, "2000 Hz"),
        ({"source": AUDIO[:0], "sample_rate": RATE}, "no audio"),
        ({"source": AUDIO * np.nan, "sample_rate": RATE}, "not numbers"),
        ({"source": AUDIO, "sample_rate": RATE, "channel": 1}, "no channel 1"),
        ({"source": AUDIO, "sample_rate": RATE, "channel": "left"}, "numbers"),
        ({"source": AUDIO, "sample_rate": RATE, "pitch": 1}, "no option 'pitch'"),
    ],
)
def test_mistakes_are_named(model, arguments, message):
    with pytest.raises(UserError, match=message):
        model.predict(**arguments)


@pytest.mark.parametrize("chunks", [1, 7, 100])
def test_digital_silence_gives_flat_traces(chunks):
    meter, silence = SoundMeter(RATE), np.zeros(30 * RATE, np.float32)
    frames = np.vstack([meter.feed(chunk) for chunk in np.array_split(silence, chunks)])
    assert not np.ptp(frames, axis=0).any()


def test_a_pipe_gives_a_row_a_second(model):
    pcm = (AUDIO * 32767).astype("<i2").tobytes()
    command = [sys.executable, "-m", "zoo", "predict", "rate-audio", "-", "--sample-rate", str(RATE)]
    rows = pd.DataFrame(
        map(
            json.loads,
            subprocess.run(command, input=pcm, capture_output=True, check=True).stdout.splitlines(),
        )
    )
    assert len(rows) == 40
    assert rows.rate_per_min[rows.accepted].median() == pytest.approx(TRUE_RATE, rel=0.05)


def test_sound_is_fused_with_the_sensor_file_of_its_name(tmp_path):
    """Each is dead for one half, and the other covers for it."""
    fused, rng = predictor(belt="raw", audio="audio"), np.random.default_rng(0)
    times_s, belt_s = np.arange(160 * RATE) / RATE, np.arange(160 * 20) / 20
    audio = (
        0.1 * rng.normal(size=len(times_s)) * np.exp(np.sin(2 * np.pi * 0.2 * times_s)) * (times_s < 80) / 3
    )
    belt = np.sin(2 * np.pi * 0.3 * belt_s) * (belt_s >= 80)
    write_audio(tmp_path / "take.wav", audio, RATE)
    pd.DataFrame({"time_s": belt_s, "belt": belt}).to_csv(tmp_path / "take.csv", index=False)
    assert fused.inputs_in(tmp_path) == [tmp_path / "take.csv"]
    rows = fused.predict(tmp_path / "take.csv").to_dataframe()
    assert rows.rate_per_min[[35, 125]].tolist() == pytest.approx([12, 18], abs=0.5)
    pd.testing.assert_frame_equal(fused.predict(tmp_path / "take.wav").to_dataframe(), rows)
    arrays = {"audio": soundfile.read(tmp_path / "take.wav", dtype="int16")[0], "belt": belt}
    pd.testing.assert_frame_equal(
        fused.predict(arrays, {"audio": RATE, "belt": 20}).to_dataframe(), rows, atol=1e-2
    )
    (tmp_path / "take.csv").unlink()
    with pytest.warns(DataWarning, match="audio alone"):
        assert fused.predict(*fused.inputs_in(tmp_path)).to_dataframe().rate_per_min[35] == pytest.approx(
            12, abs=0.5
        )
