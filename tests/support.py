"""Helpers that run the real commands in this process, which saves importing torch each time."""

import json
from pathlib import Path

from zoo.cli.main import main

ROOT = Path(__file__).parents[1]
EXPERIMENTS = sorted(path.stem for path in (ROOT / "conf" / "experiment").glob("[!_]*.yaml"))


def zoo(*arguments):
    return main([str(argument) for argument in arguments])


def train(out, experiment, *overrides):
    assert (
        zoo("train", f"experiment={experiment}", "debug=fast", "logger=csv", f"out='{out}'", *overrides) == 0
    )
    return out


def read_json(path):
    return json.loads(path.read_text())


def refusal(capsys, *arguments):
    """The one message with which a command turns down its input."""
    capsys.readouterr()
    assert zoo(*arguments) == 2
    message = capsys.readouterr().err
    assert message.count("error: ") == 1
    assert "Traceback" not in message
    assert "Error executing job" not in message
    return message
