"""A finished run, loaded again."""

from dataclasses import dataclass
from pathlib import Path

from omegaconf import DictConfig

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Model
from zoo.runs.build import build, build_model, build_split_data
from zoo.runs.own_code import missing_for_scoring
from zoo.runs.single.folder import RunFolder
from zoo.runs.single.lineage import lineage_of_run
from zoo.runtime.spec import Spec
from zoo.tasks.base import Task


@dataclass(frozen=True)
class TrainedRun:
    folder: RunFolder
    config: DictConfig
    spec: Spec
    model: Model
    task: Task

    @classmethod
    def open(cls, path: str | Path) -> "TrainedRun":
        folder = RunFolder.open(path)
        if reason := missing_for_scoring(config := folder.config()):
            raise UserError(f"{folder.path} has only the scores that its module logged. {reason}")
        spec = folder.spec()
        model = build_model(config, spec)
        model.restore(folder.path)
        model.spec, model.lineage = spec, lineage_of_run(folder)
        return cls(folder, config, spec, model, build(config, "task"))

    def digests_learned_from(self) -> set[str]:
        split = self.folder.split()
        return {digest for part in ("train", "val") for digest in split[part]["recordings"].values()}

    def own_data(self) -> ZooData:
        """The data that the run was trained on, divided as it was then."""
        data = build_split_data(self.config)
        if data.fingerprint() != self.folder.record()["data_fingerprint"]:
            raise UserError(
                f"{data.root} has changed since {self.folder.path} was trained, so its split is lost. "
                "Restore the data, or give a folder of other recordings as data.root=."
            )
        return data
