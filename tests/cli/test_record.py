import re
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection

from tests.support import refusal


def test_it_serves_the_page_until_ctrl_c_and_names_the_next_step(tmp_path):
    for subject in ("ana", "bo"):
        (tmp_path / subject).mkdir()
        (tmp_path / subject / "take001.wav").touch()
    with subprocess.Popen(
        [sys.executable, "-m", "zoo", "record", "--out", tmp_path, "--port", "0", "--no-browser"],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # background jobs ignore it
    ) as process:
        try:
            connection = HTTPConnection(re.search(r"127\.0\.0\.1:\d+", process.stdout.readline())[0])
            connection.request("GET", "/")
            assert b"Guided breathing" in connection.getresponse().read()
        finally:
            process.send_signal(signal.SIGINT)
        assert re.search(r"zoo train .*data\.root=.* split=no_test", process.stdout.read())
    assert process.returncode == 0


def test_a_port_in_use_is_named(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert f"Port {port} cannot be used" in refusal(capsys, "record", "--out", tmp_path, "--port", port)


def test_a_folder_that_cannot_be_written_is_refused_before_any_take(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert "another --out" in refusal(capsys, "record", "--out", tmp_path / "file", "--port", 0)
