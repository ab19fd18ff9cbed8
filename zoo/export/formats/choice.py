"""Which formats are asked for, and why a model cannot take one."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from zoo.errors import UserError, warn
from zoo.export.formats.base import Format
from zoo.export.formats.c import C_LIBRARIES
from zoo.export.formats.executorch import ExecuTorch
from zoo.export.formats.litert import LiteRT
from zoo.export.formats.pt2 import Pt2
from zoo.export.program import quietly

FORMATS: dict[str, type[Format]] = {"pt2": Pt2, "litert": LiteRT, "executorch": ExecuTorch}
LIBRARIES = {name: each.libraries for name, each in FORMATS.items()} | {"c": C_LIBRARIES}
OPERATOR = re.compile(r"\baten(?:\.|::)(\w+)")


def chosen_formats(value: Any) -> list[str]:
    """The names in `formats=`. Each is also the name of the extra that installs its libraries."""
    names = [*dict.fromkeys(as_names(value))]
    for name in names:
        if name not in LIBRARIES:
            raise UserError(
                f"formats has {name}, which does not exist. Choose from {', '.join(LIBRARIES)}. "
                "ONNX and TorchScript are written anyway."
            )
    if missing := [name for name in names if not all(map(find_spec, LIBRARIES[name]))]:
        raise UserError(
            f"formats={missing[0]} needs an extra. In a checkout, run: pip install '.[{','.join(missing)}]'"
        )
    return names


@contextmanager
def or_left_out(name: str, reasons: dict[str, str]) -> Iterator[None]:
    """Around a conversion. If that fails, says why, and lets the export go on."""
    try:
        with quietly():
            yield
    except (OSError, MemoryError):  # no fault of the model's
        raise
    except Exception as error:  # each converter has its own kinds
        reasons[name] = _reason(error)
        warn(f"The format {name} is left out: {reasons[name]}")


def _reason(error: BaseException) -> str:
    """The operator that the error or one of its causes names, or else its first line."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, UserError):
        if operator := OPERATOR.search(str(cause)):
            return f"It cannot take the operator aten.{operator[1]}."
        cause = cause.__cause__ or cause.__context__
    first_line = str(cause or error).strip().partition("\n")[0]
    return (
        first_line if cause else f"{type(error).__name__}: {re.sub(r'[^ ]*/[^ ]*/[^ ]*', '...', first_line)}"
    )


def as_names(value: Any) -> list[str]:
    """A setting that takes a list of names, or one name alone."""
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [*map(str, value)]
    return [] if value is None else [str(value)]
