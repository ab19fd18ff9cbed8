"""The manual's table of model by format.

The suite checks its quick rows. ZOO_FORMAT_TABLE=write exports every row, and writes it into the manual.
"""

import os
import re
from functools import cache
from importlib.util import find_spec

import pytest

from tests.support import ROOT, read_json, zoo
from zoo import pretrained
from zoo.export.formats.choice import LIBRARIES

PAGE = ROOT / "docs/export.md"
WRITING = os.environ.get("ZOO_FORMAT_TABLE") == "write"
INSTALLED = [name for name, libraries in LIBRARIES.items() if all(map(find_spec, libraries))]
FILES = {"pt2": "model.pt2", "litert": "model.tflite", "executorch": "model.pte", "c": "c/main.c"}
QUICK = ["sensor_classes model=cnn", "sensor_classes model=forest", "cough_rules"]
SLOW = ["breath-live", "breath"]


@cache
def cells_of(run, out):
    assert (
        zoo("export", f"run='{run}'", f"out='{out}'", f"formats=[{','.join(INSTALLED)}]", "torchscript=false")
        == 0
    )
    manifest, cells = read_json(out / "bundle.json"), {}
    for name in INSTALLED:
        file, reason = FILES[name], manifest["formats_left_out"].get(name)
        assert (out / file).exists() == (file in manifest["checksums"]) == (reason is None)
        if reason:
            cells[name] = f"no: {reason[0].lower()}{reason[1:-1]}"
        elif name == "c":
            cells[name] = "yes" if manifest["c"]["parity"]["passed"] else "written, no row to check"
        else:
            assert manifest["parity"][file]["difference"] <= 1e-4
            assert not any(
                each.encode() in (out / file).read_bytes() for each in (str(ROOT), "site-packages")
            )
            cells[name] = "step" if "state" in manifest["shapes"][file]["inputs"] else "yes"
    return cells


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("model", QUICK + SLOW if WRITING else QUICK)
def test_the_manual_says_which_formats_a_model_takes(model, name, fast_run, tmp_path_factory):
    if name not in INSTALLED:
        pytest.skip(f"needs the extra {name}")
    run = model if model in pretrained.names() else fast_run(*model.split())
    cell = cells_of(run, tmp_path_factory.getbasetemp() / f"formats of {model}")[name]
    text = PAGE.read_text()
    (line,) = re.findall(rf"^\| `{model}` \|.*", text, re.MULTILINE)
    cells, column = line.split("|"), 2 + list(FILES).index(name)
    if WRITING:
        cells[column] = f" {cell} "
        PAGE.write_text(text.replace(line, "|".join(cells)))
    assert cells[column].strip() == cell
