"""Where a backbone comes from."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any, NotRequired, TypedDict

from zoo.errors import UserError


class Description(TypedDict):
    """Plain JSON that rebuilds a backbone, without its weights, where its source is out of reach."""

    name: str
    licence: str
    architecture: dict[str, Any]
    role: NotRequired[str]  # in a lineage, for one that may have learned from the same kind of data


Source = str | Description  # a name or a folder to load from, or what was loaded before
UNSTATED_LICENCE = "LicenseRef-unstated"


def optional_library(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        raise UserError(f"This backbone needs {name}. Install it: pip install 'vitalzoo[{name}]'") from error


@contextmanager
def loading(source: Source, remedy: str) -> Iterator[None]:
    try:
        yield
    except UserError:
        raise
    except Exception as error:  # a hub, a file format and a model class each raise kinds of their own
        name = source if isinstance(source, str) else source["name"]
        reason = str(error).strip().partition("\n")[0] or type(error).__name__
        raise UserError(f"The backbone {name} cannot be used ({reason}). {remedy}") from error
