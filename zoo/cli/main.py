"""The `zoo` command: finds the subcommand, and turns a user's mistake into one message."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from zoo import __version__
from zoo.errors import DataWarning, UserError
from zoo.extras import needing

# Each is a module of this package with `main(arguments)`, imported only when it is called.
COMMANDS = {
    "train": "train one model or a grid",
    "evaluate": "score a run on its test subjects or on another folder",
    "export": "write a run's bundle for devices",
    "predict": "run a model on files or folders",
    "compare": "rank the runs of a grid, and test their differences",
    "profile": "time a bundle on this machine, by format",
    "inspect": "show how a file or a data folder is read",
    "record": "record guided breathing, with its labels",
    "label": "check and correct labels in the browser",
    "herd": "count coughs per pen over time, with alarms",
    "list": "show experiments, models and pretrained bundles",
}
TRAINING_SIDE = ("train", "evaluate", "export", "compare")  # not in vitalzoo-runtime


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    parser = argparse.ArgumentParser(
        prog="zoo",
        description="Vital signs from microphones and wearables.",
        epilog="commands:\n" + "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"vitalzoo {__version__}")
    parser.add_argument(
        "command", choices=COMMANDS, metavar="COMMAND", help="`zoo COMMAND --help` has an example"
    )
    command = parser.parse_args(arguments[:1] or ["--help"]).command
    try:
        with warnings.catch_warnings(), needing(f"zoo {command}", training=command in TRAINING_SIDE):
            warnings.showwarning = show_warning
            return import_module(f"zoo.cli.{command}").main(arguments[1:]) or 0
    except UserError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        print(f"error: {error.filename or 'a file'}: {error.strerror or error}.", file=sys.stderr)
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        return 130
    return 2


def show_warning(message: Warning | str, category: type[Warning], *details: Any, **more: Any) -> None:
    """Show ours. Those of libraries are for developers, who can ask for them with PYTHONWARNINGS=default."""
    if issubclass(category, DataWarning) or sys.warnoptions:
        print(f"warning: {message}", file=sys.stderr)
