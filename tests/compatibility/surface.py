"""All that a user's program can rely on, as lines of a heading and its words.

After adding to it, pin the additions too: python -m tests.compatibility.surface
"""

import argparse
import inspect
import re
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from unittest.mock import patch

import zoo
from tests.support import EXPERIMENTS, ROOT
from zoo import pretrained
from zoo.cli.hydra_app import HydraCommand
from zoo.cli.main import COMMANDS
from zoo.runs.settings import flatten

RELEASED = Path(__file__).with_name("released.txt")
HYDRA_COMMANDS = ("train", "evaluate", "export")
CALLABLES = {
    "zoo": "load build train read_audio read_labels find_recordings Recording Label Outcome Section "
    "TaskPlugin Metric CardText Task Task.calibrate Task.assess Calibration Assessment Predictor",
    "zoo.runtime.events": "EventPredictor.predict EventPredictor.stream EventStream.feed EventStream.flush",
    "zoo.runtime.rate": "RatePredictor.predict RatePredictor.stream RateStream.feed RateStream.flush",
    "zoo.runtime.regression": "RegressionPredictor.predict RegressionPredictor.stream",
    "zoo.runtime.regression_stream": "RegressionStream.feed RegressionStream.flush",
    "zoo.runtime.prediction": "Prediction Prediction.to_dataframe Prediction.plot Prediction.save",
    "zoo.runtime.spec": "Spec",
    "zoo.io.signals": "read_signals pick Reading Channel Channel.in_unit",
    "zoo.models.base": "Model.fit Model.restore Model.graph Workspace",
    "zoo.models.network": "Network Network.loss Network.load_from_checkpoint Network.calibrate",
    "zoo.data.module": "ZooData ZooData.recordings ZooData.spec ZooData.dataset",
    "zoo.data.augment": "Augmentation Augmentation.apply",
    "zoo.data.splits": "Splitter Splitter.test_subjects",
}


def surface():
    found = {"commands": set(COMMANDS), "pretrained": set(pretrained.names())}
    found |= {f"zoo {name}": _flags(name) for name in COMMANDS if name not in HYDRA_COMMANDS}
    found |= {f"zoo {name}": set(_settings(name)) for name in HYDRA_COMMANDS[1:]}
    for name in EXPERIMENTS:
        found[f"zoo train experiment={name}"] = set(_settings("train", f"experiment={name}"))
    found["zoo.__all__"] = set(zoo.__all__)
    # Stored runs and users' own configs name these classes.
    configs = "".join(file.read_text() for file in (ROOT / "conf").rglob("*.yaml"))
    found["classes"] = set(re.findall(r"_target_: (zoo[\w.]+)", configs))
    for file in (ROOT / "conf").glob("*/**/[!_]*.yaml"):
        found.setdefault(f"group {file.parent.relative_to(ROOT / 'conf').as_posix()}", set()).add(file.stem)
    for name in callables():
        found[name] = set(_parameters(name))
    return found


def callables():
    return [f"{module}.{name}" for module, names in CALLABLES.items() for name in names.split()]


def required_parameters(name):
    parameters = inspect.signature(resolve_name(name)).parameters.values()
    return {
        p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    }


def released():
    lines = (line.partition(":") for line in RELEASED.read_text().splitlines())
    return {heading: set(words.split()) for heading, _, words in lines}


def _parameters(name):
    """Each by its name, by its place if it has one, and with `=` if it may be left out."""
    for place, parameter in enumerate(inspect.signature(resolve_name(name)).parameters.values()):
        yield parameter.name
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{parameter.name}@{place}"
        if parameter.default is not parameter.empty:
            yield f"{parameter.name}="


def _flags(command):
    with patch.object(argparse.ArgumentParser, "print_help", autospec=True) as shown, suppress(SystemExit):
        import_module(f"zoo.cli.{command}").main(["--help"])
    actions = shown.call_args.args[0]._actions
    return {flag for action in actions for flag in action.option_strings or [action.dest]}


def _settings(command, *overrides):
    return flatten(HydraCommand.parse(command, overrides).first_config(), ["hydra"])


if __name__ == "__main__":
    old, new = released(), surface()
    lines = (
        f"{key}: {' '.join(sorted(old.get(key, set()) | new.get(key, set())))}\n" for key in sorted(old | new)
    )
    RELEASED.write_text("".join(lines))
