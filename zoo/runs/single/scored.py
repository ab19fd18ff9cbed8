"""What `zoo evaluate` scores: a run, a bundle or a pretrained model."""

from dataclasses import dataclass

from omegaconf import DictConfig

from zoo.data.lineage import Lineage
from zoo.remote.resolve import local_path
from zoo.runs.build import build
from zoo.runs.recipe import config_of
from zoo.runs.single.folder import RunFolder
from zoo.runs.single.lineage import lineage_of_bundle
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.bundle import MANIFEST, Bundle
from zoo.runtime.spec import Graph, Spec
from zoo.tasks.base import Task


@dataclass(frozen=True)
class ScoredModel:
    name: str
    config: DictConfig  # with `data`, which says how to read a folder
    spec: Spec
    graph: Graph | None
    task: Task
    lineage: Lineage
    run: TrainedRun | None = None

    @classmethod
    def open(cls, model: str) -> "ScoredModel":
        if RunFolder(local_path(model)).started:
            return cls.of_run(TrainedRun.open(model))
        bundle = Bundle.open(model)
        config = config_of(bundle.manifest.get("recipe"), bundle.folder / MANIFEST, ("data", "task"))
        name, graph = str(bundle.manifest.get("name", bundle.folder.name)), bundle.predictor().graph
        return cls(name, config, bundle.spec, graph, build(config, "task"), lineage_of_bundle(bundle))

    @classmethod
    def of_run(cls, run: TrainedRun) -> "ScoredModel":
        return cls(run.config.name, run.config, run.spec, run.model.graph(), run.task, run.model.lineage, run)
