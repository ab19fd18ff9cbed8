"""zoo record"""

import argparse
import tempfile
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread

from zoo.cli.console import override, short
from zoo.errors import UserError
from zoo.recorder.folder import takes_by_subject
from zoo.recorder.server import RecorderServer

USUAL_PORT = 8765  # a browser remembers the microphone permission and the pace for each port


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="zoo record",
        description="Record guided breathing in the browser, and save it with its labels for training.",
        epilog="example: zoo record --out recordings",
    )
    parser.add_argument(
        "--out", type=Path, default=Path("recordings"), help="a new or existing data folder (%(default)s)"
    )
    parser.add_argument("--port", type=int, help=f"default: {USUAL_PORT}, or a free one if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")
    options = parser.parse_args(arguments)

    with _listen(options.out, options.port) as server:
        _prepare(options.out)
        print(f"The recorder is at {server.url}\nTakes go to {options.out}. Ctrl-C stops it.", flush=True)
        if not options.no_browser:  # in a thread, because some browsers return only when they are closed
            Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.serve_forever()
    print(f"\n{_next_step(options.out)}")


def _listen(root: Path, port: int | None) -> RecorderServer:
    if port is None:
        with suppress(UserError):
            return _listen(root, USUAL_PORT)
    try:
        return RecorderServer(root, port or 0, lambda path: print(f"Saved {short(path)}", flush=True))
    except (OSError, OverflowError) as error:
        raise UserError(
            f"Port {port} cannot be used ({error}). Choose another, or leave --port out."
        ) from error


def _prepare(root: Path) -> None:
    """Find out now, and not after the first take, whether it can be saved."""
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError as error:
        raise UserError(f"{root} is not a folder that can be written to. Choose another --out.") from error


def _next_step(root: Path) -> str:
    subjects = len(takes_by_subject(root))
    if subjects < 2:
        return f"Training needs two subjects or more, and {root} has {subjects}."
    split = " split=no_test" if subjects < 3 else " split=leave_one_out" if subjects < 5 else ""
    return f"Train on the takes: zoo train experiment=breath_tcn {override('data.root', root)}{split}"
