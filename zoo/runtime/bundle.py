"""Opening a bundle. All of it is read as data: nothing in it can name code to run."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self, get_origin

import numpy as np

from zoo import pretrained
from zoo.errors import UserError, warn
from zoo.io.files import file_digest, read_json
from zoo.plugins.registry import task_plugin
from zoo.remote.resolve import is_remote, local_path
from zoo.runtime.predictor import Predictor, make_predictor
from zoo.runtime.spec import Graph, Spec, SteppedGraph

# The newest that is read. Format 2 adds to 1, and 3 fixes the size of step.onnx, so none needs a migration.
FORMAT_VERSION = 3
MANIFEST = "bundle.json"
ONNX_FILE = "model.onnx"
PIPELINE_FILE = "pipeline.onnx"
STEP_FILE = "step.onnx"
TORCHSCRIPT_FILE = "model.torchscript"
WEIGHTS_FILE = "model.safetensors"
PT2_FILE = "model.pt2"
LITERT_FILE = "model.tflite"
EXECUTORCH_FILE = "model.pte"
MODEL_FILES = (
    *(ONNX_FILE, PIPELINE_FILE, STEP_FILE, TORCHSCRIPT_FILE, WEIGHTS_FILE),
    *(PT2_FILE, LITERT_FILE, EXECUTORCH_FILE),
)
REMEDY = "Copy the bundle again, or export it again."


class OnnxGraph:
    """Runs on one thread: the graphs are small, and many inputs are better spread over processes."""

    def __init__(self, path: Path, content: bytes | None = None) -> None:
        import onnxruntime  # models that are no network do without it

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.log_severity_level = 3  # errors only
        self.path = path
        try:
            self._content = content or path.read_bytes()
            self.session = onnxruntime.InferenceSession(self._content, options, ["CPUExecutionProvider"])
        except Exception as error:  # its errors share no other base class
            raise UserError(
                f"{path} cannot be loaded ({error}). Restore it from a copy, or upgrade onnxruntime."
            ) from error
        self.input_name = self.session.get_inputs()[0].name

    def __reduce__(self) -> tuple[type, tuple[Path, bytes]]:
        """A session cannot be pickled. The graph goes along, since a worker may not see its file."""
        return type(self), (self.path, self._content)

    def __call__(self, batch: np.ndarray) -> np.ndarray:
        return np.asarray(self.session.run(None, {self.input_name: batch})[0])

    def step(self, audio: np.ndarray, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of a STEP_FILE."""
        frames, next_state = self.session.run(None, {"audio": audio, "state": state})
        return np.asarray(frames), np.asarray(next_state)


@dataclass(frozen=True)
class Bundle:
    """A bundle whose version is known and whose files match their checksums."""

    folder: Path
    manifest: dict[str, Any]

    @classmethod
    def open(cls, model: str | Path) -> Self:
        folder = find_bundle(model)
        bundle = cls(folder, read_json(folder / MANIFEST))
        bundle._check_manifest()
        task_plugin(bundle.spec.task, bundle.manifest.get("package"))  # says which package is missing
        bundle._check_files()
        if bundle.digest != bundle.manifest["checksums"].get(MANIFEST):
            bundle._check_edits()
        return bundle

    @property
    def spec(self) -> Spec:
        return Spec(**{field.name: self.manifest[field.name] for field in fields(Spec)})

    @property
    def digest(self) -> str:
        return digest_of(self.manifest)

    def predictor(self) -> Predictor:
        has_graph = ONNX_FILE in self.manifest["checksums"]
        return make_predictor(self.spec, graph_in(self.folder) if has_graph else None)

    def _check_manifest(self) -> None:
        path = self.folder / MANIFEST
        version = self.manifest.get("format_version") if isinstance(self.manifest, dict) else None
        if not isinstance(version, int):
            raise UserError(f"{path} is damaged: it states no format_version. {REMEDY}")
        if version > FORMAT_VERSION:
            raise UserError(
                f"{path} has format version {version}, which is newer than the {FORMAT_VERSION} "
                "that this vitalzoo reads. Upgrade vitalzoo."
            )
        kinds = {field.name: get_origin(field.type) or field.type for field in fields(Spec)}
        for key, kind in (kinds | {"sample_rate": int | float, "checksums": dict}).items():
            if not isinstance(self.manifest.get(key), kind):  # type: ignore[arg-type]
                raise UserError(f"{path} is damaged: {key} is missing or of the wrong kind. {REMEDY}")

    def _check_files(self) -> None:
        """A device may leave out the formats that it does not run."""
        checksums = self.manifest["checksums"]
        for name in MODEL_FILES:
            path = self.folder / name
            if path.is_file() and file_digest(path) != checksums.get(name):
                raise UserError(f"{path} is damaged: it does not match its checksum in {MANIFEST}. {REMEDY}")
        if ONNX_FILE in checksums and not (self.folder / ONNX_FILE).is_file():
            raise UserError(f"{self.folder / ONNX_FILE} is missing. {REMEDY}")

    def _check_edits(self) -> None:
        """A threshold may be tuned by hand, as long as the model still starts."""
        path, predictor = self.folder / MANIFEST, self.predictor()
        try:
            np.isfinite(list(self.spec.thresholds.values()))
            with suppress(UserError):  # a stream that needs options says nothing about the bundle
                predictor.stream(sample_rate=self.spec.sample_rate).flush()
        except (LookupError, TypeError, ValueError, ArithmeticError) as error:
            raise UserError(f"{path} is damaged: its settings do not work ({error!r}). {REMEDY}") from error
        message = (
            f"{path} does not match its checksum: it was edited or damaged, so its metrics no longer hold."
        )
        if (self.folder / PIPELINE_FILE).is_file():
            message += f" {PIPELINE_FILE} keeps the old settings until you export the bundle again."
        warn(message)


def graph_in(folder: Path) -> Graph:
    """A bundle's network, as `predict` runs it."""
    graph = OnnxGraph(folder / ONNX_FILE)
    return (
        SteppedGraph(graph, OnnxGraph(folder / STEP_FILE).step) if (folder / STEP_FILE).is_file() else graph
    )


def digest_of(manifest: Mapping[str, Any]) -> str:
    """SHA-256 of all that decides a bundle's predictions, however its JSON is laid out."""
    content = [*(manifest[field.name] for field in fields(Spec)), manifest["checksums"].get(ONNX_FILE)]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def find_bundle(model: str | Path) -> Path:
    """A bundle or run at that path comes first; a folder of recordings does not hide a pretrained name."""
    folder = local_path(model)
    for candidate in (folder, folder / "bundle"):
        if (candidate / MANIFEST).is_file():
            return candidate
    if packaged := pretrained.folder_of(str(model)):
        return packaged
    if (folder / "config.yaml").is_file():
        run = f"{model} out=FOLDER" if is_remote(model) else folder
        raise UserError(f"{model} is a run that has no bundle yet. Make one with: zoo export run={run}")
    if folder.is_dir():
        raise UserError(f"{folder} is neither a bundle nor a run: it holds no {MANIFEST}.")
    choices = f", or one of {', '.join(pretrained.names())}" if pretrained.names() else ""
    raise UserError(f"{model} is not a model. Give the folder of a bundle or of a run{choices}.")


def load_bundle(model: str | Path) -> Predictor:
    return Bundle.open(model).predictor()
