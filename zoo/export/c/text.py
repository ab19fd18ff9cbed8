"""Values and users' names as C source."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from zoo.io.tables.files import csv_text

C_TYPES = {"float32": "float", "float64": "double", "int64": "int64_t", "int32": "int32_t", "bool": "bool"}
KEYWORDS = re.compile(
    "auto|bool|break|case|char|const|continue|default|do|double|else|enum|extern|false|float|for|goto|if|"
    "inline|int|long|register|restrict|return|short|signed|sizeof|static|struct|switch|true|typedef|union|"
    "unsigned|void|volatile|while|class|new|delete|errno|linux|unix|stdin|stdout|stderr|[0-9_].*|"
)


def literal(value: Any) -> str:
    """A number that reads back exactly."""
    value = np.asarray(value)[()]
    if value.dtype.kind != "f":
        return str(int(value))
    if not np.isfinite(value):
        return "NAN" if np.isnan(value) else "-INFINITY" if value < 0 else "INFINITY"
    return f"{value!s}f" if value.dtype == np.float32 else str(value)


def initialiser(values: Any) -> str:
    return "{" + ", ".join(map(literal, np.ravel(values))) + "}"


def string(text: str) -> str:
    """Every byte that could mean something to a compiler is escaped."""
    plain = re.compile(rb"[\w ,.:+()-]")
    return (
        '"'
        + "".join(
            chr(byte) if plain.match(bytes([byte])) else f"\\{byte:03o}"
            for byte in text.encode(errors="backslashreplace")
        )
        + '"'
    )


def csv_row(cells: Iterable[str]) -> str:
    return csv_text(pd.DataFrame([list(cells)]), header=False).removesuffix("\n")


def identifiers(names: Iterable[str]) -> list[str]:
    """Distinct names for C, each as like its original as it can be."""
    found: list[str] = []
    for name in names:
        plain = re.sub(r"[^a-z0-9]+", "_", name.lower())
        plain = f"column_{plain}" if KEYWORDS.fullmatch(plain) else plain
        while plain in found:
            plain += "_"
        found.append(plain)
    return found


def render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader("zoo.export.c"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        each.__name__: each for each in (literal, initialiser, string, csv_row, identifiers)
    }
    environment.filters["c_type"] = lambda array: C_TYPES[array.dtype.name]
    return environment.get_template(f"{template}.jinja").render(**values)
