"""Filling in the pages' templates, and writing them where they replace nobody's own."""

import os
from collections.abc import Mapping
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader

from zoo.io.files import write_text
from zoo.io.numbers import format_cell, in_words

# The recorder's style sheet is the pages' too.
FOLDERS = (Path(__file__).with_name("static"), Path(__file__).parents[2] / "recorder" / "static")
HEADINGS = {"level_db": "level (dBFS)", "duration_s": "length", "silent_s": "silent"}


def place_for(template: str, folder: Path, stem: str) -> Path:
    """`<stem>.html`, or where another page has that name, the first of `<stem>.2.html`, ... that is free."""

    def is_free(path: Path) -> bool:
        if not path.is_file():
            return not path.exists()
        with path.open("rb") as file:
            return f'content="vitalzoo {template}"'.encode() in file.read(300)

    names = (f"{stem}.html" if number == 1 else f"{stem}.{number}.html" for number in count(1))
    return next(filter(is_free, map(folder.joinpath, names)))


def write_html(template: str, path: Path, **content: Any) -> None:
    text = _templates().get_template(f"{template}.html").render(template=template, **content)
    write_text(path, text.encode(errors="replace").decode())  # a file's name need not be Unicode


def link(target: Path, page: Path) -> str:
    """Relative, so that it holds when both are moved together."""
    try:
        return quote(os.fsencode(Path(os.path.relpath(target, page.parent)).as_posix()))
    except ValueError:  # on another drive
        return target.absolute().as_uri()


def grouped(summary: Mapping[str, float | None]) -> dict[str, list[str]]:
    """A summary's keys by what stands before their slash. Those that have none come last."""
    groups: dict[str, list[str]] = {}
    for key in summary:
        groups.setdefault(key.rpartition("/")[0] or "recording", []).append(key)
    return dict(sorted(groups.items(), key=lambda group: group[0] == "recording"))


def heading(key: str) -> str:
    name = key.rpartition("/")[2]
    return HEADINGS.get(name, in_words(name))


def figure(value: float | None, key: str) -> str:
    """A figure of a summary, as people read it."""
    if value is not None and key.endswith("coverage"):
        return f"{value:.0%}"
    if value is None or not key.endswith(("duration_s", "silent_s")):
        return format_cell(value)
    minutes, seconds = divmod(round(value), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {seconds} s" if minutes else f"{format_cell(value)} s"


@cache
def _templates() -> Environment:
    templates = Environment(loader=FileSystemLoader(FOLDERS), autoescape=True, trim_blocks=True)
    templates.filters |= {"grouped": grouped, "heading": heading, "figure": figure}
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates
