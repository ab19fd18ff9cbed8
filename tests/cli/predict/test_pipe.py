import io
import json
import selectors
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import soundfile

from tests.bundles import LOUDNESS, breaths, write_bundle
from tests.support import refusal, zoo
from zoo.runtime.events.predictor import EventPredictor

AUDIO = breaths().clip(-0.99, 0.99)


class Trickle(io.RawIOBase):
    """A pipe whose reads end in the middle of samples."""

    def __init__(self, content):
        self.content = io.BytesIO(content)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.content.readinto(memoryview(buffer)[:4099])


@pytest.fixture
def pipe_in(monkeypatch):
    def start(content):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(content))))

    return start


def encoded(audio, container, subtype):
    soundfile.write(content := io.BytesIO(), audio, 8000, subtype, format=container)
    return content.getvalue()


WAV = encoded(AUDIO, "WAV", "PCM_16")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (encoded(AUDIO, "RAW", "PCM_16"), "--sample-rate 8000"),
        (encoded(AUDIO, "RAW", "PCM_24"), "--sample-rate 8000 --pcm s24le"),
        (encoded(AUDIO, "RAW", "FLOAT"), "--sample-rate 8000 --pcm f32le"),
        (
            encoded(np.c_[0 * AUDIO, AUDIO], "RAW", "PCM_32"),
            "--sample-rate 8000 --pcm s32le --pcm-channels 2 --channel 1",
        ),
        (WAV, ""),
        (WAV[:4] + b"\x24\0\0\x80" + WAV[8:40] + b"\0\0\0\x80" + WAV[44:], ""),
        (WAV[:40] + bytes(4) + WAV[44:], ""),
    ],
    ids=["s16", "s24", "f32", "stereo s32", "wav", "arecord's endless wav", "wav with no length"],
)
def test_a_pipe_gives_the_rows_of_the_file(tmp_path, pipe_in, capsys, content, options):
    pipe_in(content)
    assert zoo("predict", write_bundle(tmp_path), "-", *options.split()) == 0
    rows = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    for name, expected in EventPredictor(LOUDNESS, None).predict(AUDIO, 8000).tables.items():
        found = pd.DataFrame([row for row in rows if row["table"] == name]).drop(columns="table")
        pd.testing.assert_frame_equal(found, expected, atol=1e-3)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (bytes(100), "", "Add --sample-rate"),
        (WAV, "--sample-rate 16000", "says 8000 Hz"),
        (WAV[:20], "", "cut short"),
        (encoded(AUDIO, "FLAC", "PCM_16"), "--sample-rate 8000", "Give its path"),
    ],
    ids=["no rate", "two rates", "half a header", "flac"],
)
def test_an_unclear_pipe_is_refused(tmp_path, pipe_in, capsys, content, options, message):
    pipe_in(content)
    assert message in refusal(capsys, "predict", write_bundle(tmp_path), "-", *options.split())


def test_rows_come_while_the_pipe_is_open_and_ctrl_c_prints_the_rest(tmp_path):
    command = [sys.executable, "-m", "zoo", "predict", write_bundle(tmp_path), "-"]
    with subprocess.Popen(
        command,
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        process.stdin.write(WAV[: 44 + 2 * 8000 * 8])
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdout, selectors.EVENT_READ)
            assert selector.select(timeout=120)
        assert json.loads(process.stdout.readline())["end_s"] == pytest.approx(1.5, abs=0.05)
        process.send_signal(signal.SIGINT)
        rest = [json.loads(line) for line in process.stdout.read().splitlines()]
    assert process.returncode == 0
    assert max(row.get("end_s", 0) for row in rest) == pytest.approx(7, abs=0.05)


def test_the_options_of_sensor_files_are_refused(capsys):
    assert "--sample-rate alone" in refusal(capsys, "predict", "cough", "-", "--time-unit", "ms")
