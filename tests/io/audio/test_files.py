import sys

import av
import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from zoo.errors import DataWarning, UserError
from zoo.io.audio.files import audio_blocks, audio_info, read_audio, write_audio

RATE = 48_000
TONE = (0.5 * np.sin(2 * np.pi * 440 * np.arange(3 * RATE) / RATE)).astype(np.float32)  # more than a block


def encode(path, codec):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate=RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(TONE[None], format="flt", layout="mono")
        frame.sample_rate, frame.pts = RATE, 0
        container.mux(stream.encode(frame) + stream.encode(None))
    return path


def patched(path, at, content):
    whole = bytearray(path.read_bytes())
    whole[at : at + len(content)] = content
    path.write_bytes(whole)
    return path


@settings(max_examples=25)
@given(
    suffix=st.sampled_from([".wav", ".flac"]),
    rate=st.integers(100, 19_200).map(lambda tens: 10 * tens),
    shape=st.tuples(st.integers(1, 3000), st.integers(1, 4)),
)
def test_written_audio_reads_back(tmp_path_factory, suffix, rate, shape):
    samples = np.random.default_rng(rate).uniform(-1, 1, shape)
    write_audio(path := tmp_path_factory.mktemp("audio") / f"a é=1,2{suffix}", samples, rate)
    np.testing.assert_allclose(read_audio(path, rate), samples.mean(axis=1), atol=2**-14)
    np.testing.assert_allclose(read_audio(path, rate, shape[1] - 1), samples[:, -1], atol=2**-14)


@pytest.mark.parametrize(
    ("name", "codec"),
    [("a.MP3", "mp3"), ("a.m4a", "aac"), ("b.m4a", "alac"), ("a.opus", "libopus"), ("a.webm", "libopus")],
)
def test_compressed_audio_keeps_its_timing(tmp_path, name, codec):
    samples = read_audio(path := encode(tmp_path / name, codec), RATE)
    assert len(samples) == audio_info(path).frames == pytest.approx(len(TONE), abs=1024)
    ratio = np.fft.rfft(samples[: len(TONE)])[3 * 440] / np.fft.rfft(TONE)[3 * 440]
    assert abs(ratio) == pytest.approx(1, abs=0.1)
    assert abs(np.angle(ratio)) < np.pi * 440 / RATE  # half a sample


@pytest.mark.parametrize(("name", "codec"), [("a.webm", "libopus"), ("a.m4a", "aac"), ("a.mov", "aac")])
def test_a_pause_keeps_its_length(tmp_path, name, codec):
    with av.open(str(path := tmp_path / name), "w") as container:
        stream = container.add_stream(codec, rate=RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(TONE[None], format="flt", layout="mono")
        frame.sample_rate, frame.pts = RATE, 0
        for packet in stream.encode(frame) + stream.encode(None):
            if packet.pts * packet.time_base >= 1:
                packet.pts = packet.dts = packet.pts + int(2 / packet.time_base)
            container.mux(packet)
    with pytest.warns(DataWarning, match=r"paused for 2\.0 s in 1 place, from 1\.0 s"):
        samples = read_audio(path, RATE)
    assert len(samples) == audio_info(path).frames == pytest.approx(5 * RATE, abs=1024)
    loud = np.abs(samples[: 49 * RATE // 10].reshape(49, -1)).mean(axis=1) > 0.15
    assert np.flatnonzero(~loud).tolist() == list(range(10, 30))


def test_channels_that_cancel_are_refused_and_the_hint_reads_one(tmp_path):
    write_audio(path := tmp_path / "a.wav", np.column_stack([TONE, -0.9 * TONE]) + 0.3, RATE)
    with pytest.raises(UserError, match=r"opposite phase.* --channel 0"):
        read_audio(path, RATE)
    np.testing.assert_allclose(read_audio(path, RATE, 0, centred=True), TONE, atol=1e-3)


def test_the_content_counts_and_not_the_extension(tmp_path):
    path = encode(tmp_path / "a.m4a", "alac").rename(tmp_path / "a.wav")
    np.testing.assert_allclose(read_audio(path, RATE), TONE, atol=1e-4)


def test_resampling_in_blocks_equals_resampling_at_once(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", TONE, RATE, "FLOAT")
    np.testing.assert_allclose(read_audio(path, 16_000), soxr.resample(TONE, RATE, 16_000), atol=1e-5)


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF])
def test_a_wav_whose_header_was_never_finished(tmp_path, size):
    write_audio(path := tmp_path / "a.wav", TONE, RATE)
    patched(patched(path, 40, size.to_bytes(4, "little")), 4, (36).to_bytes(4, "little"))
    np.testing.assert_allclose(read_audio(path, RATE), TONE, atol=1e-4)


@pytest.mark.parametrize("claim", [0, 2**32 - 1])
def test_a_flac_that_misstates_its_length(tmp_path, claim):
    write_audio(path := tmp_path / "a.flac", TONE, RATE)
    assert audio_info(patched(path, 22, claim.to_bytes(4))).frames == len(TONE)
    np.testing.assert_allclose(read_audio(path, RATE), TONE, atol=1e-4)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3"])
def test_a_file_cut_short_gives_what_is_there(tmp_path, suffix):
    noise = np.random.default_rng(0).normal(0, 0.1, len(TONE))
    write_audio(path := tmp_path / f"a{suffix}", noise, RATE)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    assert 0.4 * len(noise) < len(read_audio(path, RATE)) == audio_info(path).frames < 0.7 * len(noise)


def test_refusals(tmp_path):
    write_audio(mono := tmp_path / "mono.wav", TONE, RATE)
    with pytest.raises(UserError, match="only channel 0, not 1"):
        list(audio_blocks(mono, 1))
    with pytest.raises(UserError, match="sample rate of 1 Hz"):
        read_audio(patched(mono, 24, (1).to_bytes(4, "little")), 16_000)
    soundfile.write(broken := tmp_path / "nan.wav", np.array([0, 0, np.nan]), RATE, "FLOAT")
    with pytest.raises(UserError, match="no numbers, from frame 2"):
        read_audio(broken, RATE)
    for name, content in [("empty.wav", b""), ("words.wav", b"no sound here"), ("words.mp3", b"nor here")]:
        (tmp_path / name).write_bytes(content)
        with pytest.raises(UserError, match=name):
            audio_info(tmp_path / name)


def test_a_playlist_is_not_followed(tmp_path):
    write_audio(tmp_path / "other.wav", TONE, RATE)
    (path := tmp_path / "a.m4a").write_text("ffconcat version 1.0\nfile other.wav\n")
    with pytest.raises(UserError, match="cannot be read as audio"):
        audio_info(path)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    path = encode(tmp_path / "a.m4a", "aac")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(UserError, match="pip install av"):
        audio_info(path)
