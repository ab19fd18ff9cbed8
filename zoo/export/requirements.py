"""The packages that a bundle needs on a device."""

import re
from importlib.metadata import distributions

from zoo.plugins.registry import OUR_PACKAGE, package_of
from zoo.runtime.predictor import Predictor

BASE = ("numpy", "pandas", "rich", "tqdm")
HEADER = """\
# All that this bundle needs, besides: pip install --no-deps vitalzoo_runtime-*.whl
# Prediction.plot() also needs matplotlib. A file in a rarer format, such as EDF, names its own package.
"""


def requirements_of(model: Predictor) -> str:
    """With the lowest versions that the zoo itself states."""
    installed = (each for name in ("vitalzoo-runtime", "vitalzoo") for each in distributions(name=name))
    lines = (line for each in installed for line in each.requires or () if ";" not in line)
    stated = {re.split(r"[^\w.-]", line)[0].lower(): line for line in lines}
    names = {*BASE, *model.requirements, *(["onnxruntime"] if model.graph else [])}
    names |= {package_of(model.spec.task)} - {OUR_PACKAGE}
    return HEADER + "".join(f"{stated.get(name.lower(), name)}\n" for name in sorted(names, key=str.lower))
