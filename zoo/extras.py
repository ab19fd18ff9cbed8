"""Naming what to install, where `vitalzoo-runtime` meets a job that it has no package for."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from zoo.errors import UserError

# The packages that prediction may lack. Those of a group are named together, so that one message is enough.
GROUPS = (
    ("scipy", "sleepecg"),
    ("matplotlib",),
    ("numba",),
    ("av", "soundfile", "soxr"),
    ("jinja2",),
    ("onnxruntime",),
)
FULL_INSTALL = (
    "the full vitalzoo, which takes the place of vitalzoo-runtime. "
    "In a checkout, run: pip uninstall vitalzoo-runtime && pip install ."
)


@contextmanager
def needing(job: str, *, training: bool = False) -> Iterator[None]:
    """Around imports. A `training` job lacks more than the first package that it stumbles on."""
    try:
        yield
    except ModuleNotFoundError as error:
        if training and not find_spec("lightning"):
            raise UserError(f"{job} needs {FULL_INSTALL}") from error
        package = (error.name or "").partition(".")[0]
        group = next((group for group in GROUPS if package in group), None)
        if group is None:
            raise
        missing = [name for name in group if name == package or not find_spec(name)]
        raise UserError(f"{job} needs {' and '.join(missing)}: pip install {' '.join(missing)}") from error
