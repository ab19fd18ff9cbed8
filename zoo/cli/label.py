"""zoo label"""

import argparse
import shlex
from collections.abc import Sequence
from pathlib import Path

from zoo.cli.serving import add_serving_options, announce, check_writable, listen, serve
from zoo.errors import UserError, warn
from zoo.labeller.folder import Folder
from zoo.labeller.server import LabelServer
from zoo.runtime.archive import Scan
from zoo.runtime.bundle import Bundle

USUAL_PORT = 8766


def main(arguments: Sequence[str]) -> None:
    options = _parser().parse_args(arguments)
    root, classes, scan = options.folder.expanduser(), options.classes, None
    if not root.is_dir():
        raise UserError(f"{root} is not a folder. Give the folder that holds the recordings.")
    check_writable(root, "Label a copy of it.")
    if options.model:
        bundle = Bundle.open(options.model)
        if not bundle.spec.classes:
            raise UserError(
                f"{options.model} finds no events or classes. Give a model such as breath or cough."
            )
        classes = [*bundle.spec.classes, *classes]
        scan = Scan(bundle, root.resolve(), {} if options.channel is None else {"channel": options.channel})
    folder = Folder.open(root, list(dict.fromkeys(classes)), scan, options.channel)
    for reason in folder.left_out:
        warn(f"Left out: {reason}")

    with listen(lambda port: LabelServer(folder, port, announce), options.port, USUAL_PORT) as server:
        print(f"The editor is at {server.url}\n{_progress(folder)} Ctrl-C stops it.", flush=True)
        serve(server, not options.no_browser)
    print(f"\n{_progress(folder)} See what training will read: zoo inspect {shlex.quote(str(root))}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zoo label",
        description="Check and correct the labels of a folder's recordings in the browser, least sure first.",
        epilog="example: zoo label my_recordings --model breath",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="the recordings; their labels are saved beside them")
    add("--model", help="proposes labels where none are checked: a pretrained name, a bundle or a run")
    add("--classes", nargs="+", default=[], metavar="NAME", help="to offer, besides the model's")
    add("--channel", type=int, metavar="N", help="counted from 0; by default the channels are averaged")
    add_serving_options(parser, USUAL_PORT)
    return parser


def _progress(folder: Folder) -> str:
    return f"Checked: {sum(sheet.checked for sheet in folder.sheets)} of {len(folder.sheets)}."
