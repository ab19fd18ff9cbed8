"""Opening a bundle."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from zoo.errors import UserError
from zoo.io.files import read_json
from zoo.runtime.predictor import Predictor, make_predictor
from zoo.runtime.spec import Spec

FORMAT_VERSION = 1
MANIFEST = "bundle.json"
ONNX_FILE = "model.onnx"
TORCHSCRIPT_FILE = "model.torchscript"


class OnnxGraph:
    def __init__(self, path: Path) -> None:
        import onnxruntime  # models that are no network do without it

        self.session = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])
        self.input_name = self.session.get_inputs()[0].name

    def __call__(self, batch: np.ndarray) -> np.ndarray:
        return np.asarray(self.session.run(None, {self.input_name: batch})[0])


def find_bundle(model: str | Path) -> Path:
    folder = Path(model)
    for candidate in (folder, folder / "bundle"):
        if (candidate / MANIFEST).is_file():
            return candidate
    if (folder / "config.yaml").is_file():
        raise UserError(f"{folder} is a run that has no bundle yet. Make one with: zoo export run={folder}")
    raise UserError(f"{folder} is neither a bundle nor a run: it holds no {MANIFEST}.")


def load_bundle(model: str | Path) -> Predictor:
    folder = find_bundle(model)
    manifest = read_json(folder / MANIFEST)
    spec = Spec(**{field.name: manifest[field.name] for field in fields(Spec)})
    return make_predictor(spec, OnnxGraph(folder / ONNX_FILE) if (folder / ONNX_FILE).exists() else None)
