"""What the commands that open a page share."""

import argparse
import tempfile
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import TypeVar

from zoo.cli.console import short
from zoo.errors import UserError
from zoo.recorder.loopback import LoopbackServer

Server = TypeVar("Server", bound=LoopbackServer)


def add_serving_options(parser: argparse.ArgumentParser, usual_port: int) -> None:
    parser.add_argument("--port", type=int, help=f"default: {usual_port}, or a free one if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")


def listen(start: Callable[[int], Server], port: int | None, usual_port: int) -> Server:
    if port is None:
        with suppress(OSError):
            return start(usual_port)
    try:
        return start(port or 0)
    except (OSError, OverflowError) as error:
        raise UserError(
            f"Port {port} cannot be used ({error}). Choose another, or leave --port out."
        ) from error


def serve(server: LoopbackServer, open_browser: bool) -> None:
    """Until Ctrl-C."""
    if open_browser:  # in a thread, because some browsers return only when they are closed
        Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.serve_forever()


def announce(path: Path) -> None:
    print(f"Saved {short(path)}", flush=True)


def check_writable(folder: Path, remedy: str) -> None:
    """Find out now, and not after the first piece of work, whether it can be saved."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise UserError(f"{folder} is not a folder that can be written to. {remedy}") from error
