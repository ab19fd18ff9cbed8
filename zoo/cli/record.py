"""zoo record"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from zoo.cli.console import override
from zoo.cli.serving import add_serving_options, announce, check_writable, listen, serve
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
    add_serving_options(parser, USUAL_PORT)
    options = parser.parse_args(arguments)

    with listen(lambda port: RecorderServer(options.out, port, announce), options.port, USUAL_PORT) as server:
        check_writable(options.out, "Choose another --out.")
        print(f"The recorder is at {server.url}\nTakes go to {options.out}. Ctrl-C stops it.", flush=True)
        serve(server, not options.no_browser)
    print(f"\n{_next_step(options.out)}")


def _next_step(root: Path) -> str:
    subjects = len(takes_by_subject(root))
    if subjects < 2:
        return f"Training needs two subjects or more, and {root} has {subjects}."
    split = " split=no_test" if subjects < 3 else " split=leave_one_out" if subjects < 5 else ""
    return f"Train on the takes: zoo train experiment=breath_tcn {override('data.root', root)}{split}"
