"""Printing results."""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from zoo.io.numbers import format_cell


def print_table(title: str, frame: pd.DataFrame, notes: Sequence[str] = ()) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200  # a log file has no edge to wrap at
    table = Table(box=box.SIMPLE_HEAD, title=title, title_justify="left", title_style="bold", pad_edge=False)
    for column in frame.columns:
        numeric = pd.api.types.is_numeric_dtype(frame[column])
        table.add_column(str(column), justify="right" if numeric else "left", overflow="fold")
    for row in frame.to_numpy(dtype=object):
        table.add_row(*map(format_cell, row))
    console.print(table)
    for note in notes:
        print(note)


def override(key: str, path: Path) -> str:
    """`key=path`, quoted for Hydra and then for the shell where it has to be."""
    text = str(short(path))
    plain = re.fullmatch(r"[\w./+-]+", text, re.ASCII)
    return f"{key}={text}" if plain else shlex.quote(f'{key}="{text}"')


def short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
