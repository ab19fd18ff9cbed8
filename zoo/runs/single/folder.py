"""The files of a run."""

from __future__ import annotations

import math
import platform
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml
from filelock import Timeout
from omegaconf import DictConfig, OmegaConf

from zoo.data.splits import PARTS
from zoo.errors import UserError
from zoo.io.files import file_digest, read_json, write_json, write_text
from zoo.io.locks import file_lock
from zoo.moved import with_current_targets
from zoo.remote.resolve import is_downloaded, local_path
from zoo.runs.settings import BOOKKEEPING, Origin, differences, settings_digest
from zoo.runtime.spec import Spec

if TYPE_CHECKING:  # reading a run's results needs no torch
    from zoo.data.lineage import Lineage
    from zoo.data.module import ZooData

FORMAT_VERSION = 1
PACKAGES = ("vitalzoo", "torch", "lightning", "torchmetrics", "nnAudio", "hydra-core", "numpy", "scipy")
HISTORY_FILE = "logs/metrics.csv"
LINEAGE_FILE = "lineage.json"
ERROR_FILE = "error.txt"
OUT_REMEDY = "Make room or allow writing there and repeat the command, or choose another out=."
QUICK_YAML = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # each job of a grid reads all the others
RESULTS = ("config.yaml", "metrics.json", "split.json", "spec.json", "report.html", "best.ckpt", "last.ckpt")


@dataclass(frozen=True)
class RunFolder:
    """`metrics.json` is written last, so a folder that has it is finished."""

    path: Path

    @classmethod
    def open(cls, path: str | Path) -> RunFolder:
        """A finished run, which may be named by an address or a zip file."""
        run = cls(local_path(path))
        if not run.started:
            raise UserError(f"{path} is not a run folder: it holds no run.json. Give the out= of a training.")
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
        path = self.path / "config.yaml"
        try:
            config = OmegaConf.load(path)
        except (yaml.YAMLError, ValueError):
            config = None
        if not isinstance(config, DictConfig) or "task" not in config:
            raise UserError(f"{path} is damaged. Restore it from a copy, or train again.")
        settings = with_current_targets(OmegaConf.to_container(config))
        if is_downloaded(path):  # it may be a stranger's, so it gets the same check as a checkpoint
            from zoo.models.safe_loading import check_safe_to_build

            settings = {key: value for key, value in settings.items() if key not in BOOKKEEPING}
            settings.get("trainer", {}).pop("_target_", None)  # opening a run builds no Trainer
            check_safe_to_build(settings, path)
        return DictConfig(settings)

    def settings_digest(self) -> str | None:
        """Worked out anew, as the one in run.json is by the names of the release that wrote it."""
        try:
            return settings_digest(yaml.load((self.path / "config.yaml").read_bytes(), QUICK_YAML))
        except (OSError, yaml.YAMLError, ValueError, TypeError):
            return None

    def record(self) -> dict[str, Any]:
        return self._read("run.json")

    def split(self) -> dict[str, Any]:
        return self._read("split.json")

    def spec(self) -> Spec:
        return Spec(**self._read("spec.json"))

    def metrics(self) -> dict[str, float]:
        return self._read("metrics.json")

    def _read(self, name: str) -> dict[str, Any]:
        content = read_json(self.path / name)
        if not isinstance(content, dict) or (name == "run.json" and "format_version" not in content):
            raise UserError(f"{self.path / name} is damaged. Restore it from a copy, or train again.")
        return content

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One process at a time trains here."""
        lock = file_lock(self.path / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            print(f"Waiting for another process that is training in {self.path}", flush=True)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def check_holds_no_other(self, config: DictConfig, data: ZooData) -> None:
        """Refuse a folder in which this run would replace anything but its own earlier attempt."""
        if not self.started and (foreign := [name for name in RESULTS if (self.path / name).exists()]):
            raise UserError(
                f"{self.path} is not a run folder, yet holds a {foreign[0]}. Choose another out=."
            )
        if not self._has_progress:
            return
        if changes := differences(self.config(), config):
            listed = "; ".join(changes[:3]) + (f"; and {len(changes) - 3} more" if changes[3:] else "")
            raise UserError(
                f"{self.path} holds a run with other settings: {listed}. Choose another out=, or delete it."
            )
        if self.record()["data_fingerprint"] != data.fingerprint():
            raise UserError(
                f"{self.path} holds a run on other data than {data.root} now has. "
                "Choose another out=, or delete it."
            )

    @property
    def _has_progress(self) -> bool:
        return self.finished or (self.path / "last.ckpt").exists()

    def begin(self, config: DictConfig, data: ZooData, origin: Origin) -> None:
        digest = settings_digest(config)
        before = self.record() if self.started else {}
        same_run = self._has_progress or (self.started and self.settings_digest() == digest)
        record = {
            "format_version": FORMAT_VERSION,
            "id": (same_run and before.get("id")) or uuid.uuid4().hex[:12],
            **asdict(origin),
            "settings_digest": digest,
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
        write_json(self.path / "run.json", record)
        write_text(self.path / "config.yaml", OmegaConf.to_yaml(config))
        write_json(self.path / "split.json", split)
        stale = [ERROR_FILE] if self._has_progress else [ERROR_FILE, HISTORY_FILE, "best.ckpt"]
        for name in stale:
            (self.path / name).unlink(missing_ok=True)

    def save_lineage(self, lineage: Lineage) -> None:
        """A resumed run keeps that of its first attempt, as its parent may have been replaced since."""
        if not (self._has_progress and (self.path / LINEAGE_FILE).is_file()):
            write_json(self.path / LINEAGE_FILE, lineage.to_json())

    def save_spec(self, spec: Spec) -> None:
        write_json(self.path / "spec.json", asdict(spec))


def write_metrics(folder: Path, metrics: Mapping[str, float]) -> dict[str, float]:
    """Write and return those that are defined: JSON has no NaN."""
    defined = {key: float(value) for key, value in metrics.items() if math.isfinite(value)}
    write_json(folder / "metrics.json", defined)
    return defined
