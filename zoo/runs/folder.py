"""The files of a run."""

import math
import platform
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from zoo.data.module import ZooData
from zoo.data.splits import PARTS
from zoo.errors import UserError
from zoo.io.files import file_digest, read_json, write_json, write_text
from zoo.runtime.spec import Spec

FORMAT_VERSION = 1
PACKAGES = ("vitalzoo", "torch", "lightning", "torchmetrics", "nnAudio", "hydra-core", "numpy", "scipy")


@dataclass(frozen=True)
class RunFolder:
    """`metrics.json` is written last, so a folder that has it is finished."""

    path: Path

    @classmethod
    def open(cls, path: str | Path) -> "RunFolder":
        """A finished run."""
        run = cls(Path(str(path)).expanduser())
        if not run.started:
            raise UserError(
                f"{run.path} is not a run folder: it holds no run.json. Give the out= of a training."
            )
        if run.record()["format_version"] > FORMAT_VERSION:
            raise UserError(f"{run.path} was written by a newer vitalzoo. Upgrade to open it.")
        if not run.finished:
            raise UserError(f"{run.path} did not finish. Repeat its training command to resume it.")
        return run

    @property
    def started(self) -> bool:
        return (self.path / "run.json").is_file()

    @property
    def finished(self) -> bool:
        return (self.path / "metrics.json").is_file()

    def config(self) -> DictConfig:
        config = OmegaConf.load(self.path / "config.yaml")
        assert isinstance(config, DictConfig)
        return config

    def record(self) -> dict[str, Any]:
        return read_json(self.path / "run.json")

    def split(self) -> dict[str, Any]:
        return read_json(self.path / "split.json")

    def spec(self) -> Spec:
        return Spec(**read_json(self.path / "spec.json"))

    def metrics(self) -> dict[str, float]:
        return read_json(self.path / "metrics.json")

    def begin(self, config: DictConfig, data: ZooData) -> None:
        record = {
            "format_version": FORMAT_VERSION,
            "seed": config.seed,
            "data_fingerprint": data.fingerprint(),
            "simulated": data.simulated,
            "versions": {"python": platform.python_version()} | {name: version(name) for name in PACKAGES},
        }
        split = {
            part: {
                "subjects": data.split.subjects(part),
                "recordings": {recording.name: file_digest(recording.path) for recording in data.split[part]},
            }
            for part in PARTS
        }
        write_text(self.path / "config.yaml", OmegaConf.to_yaml(config))
        write_json(self.path / "split.json", split)
        write_json(self.path / "run.json", record)

    def save_spec(self, spec: Spec) -> None:
        write_json(self.path / "spec.json", asdict(spec))


def write_metrics(folder: Path, metrics: Mapping[str, float]) -> dict[str, float]:
    """Write and return those that are defined: JSON has no NaN."""
    defined = {key: float(value) for key, value in metrics.items() if math.isfinite(value)}
    write_json(folder / "metrics.json", defined)
    return defined
