"""Self-contained HTML pages."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from jinja2 import Environment, FileSystemLoader

from zoo.io.files import write_text
from zoo.io.numbers import format_cell

if TYPE_CHECKING:  # a page of tables does without matplotlib
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Section:
    """A part of a report: a heading, a paragraph of plain text, then tables and matplotlib figures."""

    title: str
    text: str = ""
    tables: Sequence[pd.DataFrame] = ()
    figures: Sequence["Figure"] = ()
    command: str = ""  # to copy into a shell


@dataclass(frozen=True)
class Links:
    """A cell of a table: addresses by their texts."""

    targets: Mapping[str, str]


def write_page(path: Path, title: str, notes: Sequence[str], sections: Sequence[Section]) -> None:
    """`notes` stand under the title: what a reader must know before trusting the figures."""
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    templates.filters |= {
        "cell": format_cell,
        "png": lambda figure: base64.b64encode(png_of(figure)).decode(),
    }
    templates.tests["links"] = lambda value: isinstance(value, Links)
    write_text(path, templates.get_template("page.html").render(title=title, notes=notes, sections=sections))


def png_of(figure: "Figure") -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110)
    return buffer.getvalue()
