"""The packages that a bundle needs on a device."""

import re
from importlib.metadata import requires

from zoo.runtime.predictor import Predictor

BASE = ("numpy", "pandas", "rich", "tqdm")
HEADER = """\
# All that this bundle needs, besides: pip install --no-deps vitalzoo-*.whl
# Prediction.plot() also needs matplotlib. A file in a rarer format, such as EDF, names its own package.
"""


def requirements_of(model: Predictor) -> str:
    """With the lowest versions that the zoo itself states."""
    stated = {
        re.split(r"[^\w.-]", line)[0].lower(): line for line in requires("vitalzoo") or () if ";" not in line
    }
    names = {*BASE, *model.requirements, *(["onnxruntime"] if model.graph else [])}
    return HEADER + "".join(f"{stated.get(name.lower(), name)}\n" for name in sorted(names, key=str.lower))
