"""zoo inspect"""

import argparse
import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from zoo.cli.console import print_table
from zoo.cli.reading import add_reading_options, reading_from
from zoo.data.survey.inspection import inspect_path

LISTED_LABELS = 20


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="zoo inspect",
        description="Show how a file is read, or what a data folder holds and all that is wrong with it.",
        epilog="example: zoo inspect my_recordings --classes inhale exhale",
    )
    parser.add_argument("path", type=Path, help="an audio, label or sensor file, or a data folder")
    parser.add_argument("--json", action="store_true", help="print JSON rather than tables")
    parser.add_argument(
        "--classes",
        nargs="+",
        default=(),
        metavar="NAME",
        help="report other labels, and name YOLO's numbers",
    )
    add_reading_options(parser)
    options = parser.parse_args(arguments)

    found = inspect_path(options.path.expanduser(), options.classes, reading_from(options))
    if options.json:
        print(json.dumps(found, indent=2, allow_nan=False))
    else:
        SHOW[found["kind"]](options.path, _printable(found))


def _show_audio(path: Path, found: dict[str, Any]) -> None:
    row = {key: found[key] for key in ("sample_rate", "channels", "frames")}
    print(f"{path}: audio")
    print_table("", pd.DataFrame([row | {"duration_s": f"{found['frames'] / found['sample_rate']:.3f}"}]))


def _show_labels(path: Path, found: dict[str, Any]) -> None:
    events = pd.DataFrame(found["events"]).assign(**({"file": found["files"]} if "files" in found else {}))
    print(f"{path}: {_count(len(events), 'label')}")
    if len(events):
        times = {column: events[column].map("{:.3f}".format) for column in ("start_s", "end_s")}
        more = [f"The first {LISTED_LABELS} are shown; --json lists all."] * (len(events) > LISTED_LABELS)
        print_table("", events["label"].value_counts().head(LISTED_LABELS).reset_index())
        print_table("", events.assign(**times).head(LISTED_LABELS), more)


def _show_signals(path: Path, found: dict[str, Any]) -> None:
    print(f"{path}: {_count(len(found['channels']), 'channel')}")
    print_table("", pd.DataFrame(found["channels"]).replace({"unit": {"": "not stated"}}))


def _show_table(path: Path, found: dict[str, Any]) -> None:
    print(f"{path}: a table of {_count(found['rows'], 'row')}, with no time column")
    print_table("", pd.DataFrame(found["columns"]))


def _show_folder(path: Path, found: dict[str, Any]) -> None:
    if found["by_subject"]:
        rows = [
            {key: row[key] for key in ("subject", "recordings", "minutes")}
            | {name: row["events"].get(name, 0) for name in list(found["events"])[:8]}
            for row in found["by_subject"]
        ]
        print_table("Subjects", pd.DataFrame(rows))
    if found["channels"]:
        print_table("Channels", pd.DataFrame(found["channels"]).replace({"sample_rate": {0: float("nan")}}))
    if found["events"]:
        print_table("Events", pd.DataFrame(found["events"].items(), columns=["class", "events"]))
    for problem in found["problems"]:
        print(f"{problem['level']}: {problem['message'].replace(f'{path}{os.sep}', '')}")
    if found["proposed"]:
        print(f"Only a model has labelled {_count(found['proposed'], 'recording')}. Check with: zoo label")
    counts = [_count(found[f"{noun}s"], noun) for noun in ("subject", "recording")]
    print(
        f"{path}: {', '.join(counts)}, {found['minutes']:.1f} minutes, "
        f"{_count(len(found['problems']), 'problem')}."
    )


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number != 1)}"


def _printable(found: Any) -> Any:
    """With control characters spelled out, so that a label cannot steer the terminal."""
    if isinstance(found, dict):
        return {_printable(key): _printable(value) for key, value in found.items()}
    if isinstance(found, list):
        return [_printable(value) for value in found]
    if isinstance(found, str):
        return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in found)
    return found


SHOW: dict[str, Callable[[Path, dict[str, Any]], None]] = {
    "audio": _show_audio,
    "labels": _show_labels,
    "signals": _show_signals,
    "table": _show_table,
    "folder": _show_folder,
}
