"""Importing and calling the libraries that read single formats. Each is needed only for its format."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType

from zoo.errors import DataWarning, UserError, warn


def library(module: str, path: Path) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        package = module.split(".")[0].replace("_", "-")
        raise UserError(f"Reading {path} needs the package {package}: pip install {package}") from error


@contextmanager
def parsing(path: Path, format_name: str) -> Iterator[None]:
    """Turns whatever a library's parser raises for a damaged file into one `UserError`."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", DataWarning)
            yield
    except (UserError, FileNotFoundError, PermissionError, IsADirectoryError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise UserError(f"{path} cannot be read as {format_name} ({reason}). Export it again.") from error
    for ours in caught:
        warn(str(ours.message))
