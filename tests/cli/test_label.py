import re
import signal
import subprocess
import sys
from http.client import HTTPConnection

import soundfile

from tests.bundles import breaths
from tests.support import refusal


def test_it_proposes_for_a_flat_folder_and_serves_until_ctrl_c(tmp_path):
    soundfile.write(tmp_path / "take.wav", breaths(8), 8000)
    with subprocess.Popen(
        [sys.executable, "-m", "zoo", "label", tmp_path, "--model", "breath", "--port", "0", "--no-browser"],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # background jobs ignore it
    ) as process:
        try:
            connection = HTTPConnection(re.search(r"127\.0\.0\.1:\d+", process.stdout.readline())[0])
            connection.request("GET", "/recordings")
            assert b'"name": "take.wav", "state": "proposed"' in connection.getresponse().read()
        finally:
            process.send_signal(signal.SIGINT)
        assert "Checked: 0 of 1." in process.stdout.read()
    assert process.returncode == 0


def test_mistakes_are_named(tmp_path, capsys):
    assert "is not a folder" in refusal(capsys, "label", tmp_path / "absent")
    assert "holds no audio" in refusal(capsys, "label", tmp_path)
    assert "finds no events" in refusal(capsys, "label", tmp_path, "--model", "rate-dog-beats")
    soundfile.write(tmp_path / "take.wav", breaths(1), 8000)
    assert "only channel 0" in refusal(capsys, "label", tmp_path, "--channel", 1)
