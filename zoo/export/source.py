"""What a bundle is made from: a run, a checkpoint, or an earlier bundle."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from zoo.data.lineage import UNKNOWN_DATA, Lineage, all_terms
from zoo.data.module import ZooData
from zoo.data.splits import NoTest
from zoo.errors import UserError
from zoo.models.base import Model
from zoo.models.ensemble import Ensemble
from zoo.models.network import Network
from zoo.models.weights import load_weights
from zoo.moved import with_current_targets
from zoo.remote.resolve import local_path
from zoo.runs.build import build, build_model, build_split_data
from zoo.runs.recipe import config_of, recipe_of
from zoo.runs.settings import resolved
from zoo.runs.single.folder import RunFolder
from zoo.runs.single.lineage import lineage_of_bundle
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.bundle import MANIFEST, WEIGHTS_FILE, Bundle
from zoo.runtime.spec import Graph, Spec
from zoo.tasks.base import Task, prefixed

CARRIED_OVER = (
    "name",
    "licence",
    "limits",
    "data",
    "metrics",
    "cross_validation",
    "objective",
    "recipe",
    "false_alarms",
    "ensemble",
)


@dataclass(frozen=True)
class Source:
    spec: Spec
    graph: Graph | None  # the reference for parity
    about: dict[str, Any]  # for the manifest
    network: Network | None = None
    task: Task | None = None
    data: ZooData | None = None
    bundle: Bundle | None = None  # if that is what it was read from

    @property
    def lineage(self) -> Lineage:
        return Lineage.from_json(self.about["lineage"], Path(MANIFEST))


def open_source(options: DictConfig) -> Source:
    source = _opened(options)
    licence = all_terms(options.get("licence") and str(options.licence), source.about.get("licence"))
    return replace(source, about=source.about | {"licence": licence})


def _opened(options: DictConfig) -> Source:
    path = local_path(options.run)
    root = resolved(DictConfig({"data": {"root": options.data.root}})).data.root
    if RunFolder(path).started:
        return _from_run(TrainedRun.open(path), root)
    if is_checkpoint(path):
        return _from_checkpoint(path, root)
    return _from_bundle(Bundle.open(str(options.run)), root)


def is_checkpoint(path: Path) -> bool:
    return path.is_file() or path.suffix == ".ckpt"


def _is_missing(root: Any) -> bool:
    return bool(root) and not all(Path(each).exists() for each in ([root] if isinstance(root, str) else root))


def published(metrics: dict[str, float]) -> dict[str, float]:
    """The test scores, or the validation scores of a run without any. Subjects' names stay behind."""
    part = "test/" if any(key.startswith("test/") for key in metrics) else "val/"
    return {key: value for key, value in metrics.items() if key.startswith(part) and "/subject/" not in key}


def _from_run(run: TrainedRun, root: Any) -> Source:
    if root:
        run = replace(run, config=run.config.copy())
        run.config.data.root = root
    if _is_missing(run.config.data.root):
        raise UserError(
            f"Exporting checks the model on its validation data, but {run.config.data.root} does not exist. "
            "Say where it is now with data.root=."
        )
    data = run.own_data()
    about = {
        "name": run.config.name,
        "data": data.describe(),
        "objective": run.task.objective,
        "metrics": published(run.folder.metrics()),
        "recipe": recipe_of(run.config),
    }
    about |= _with_lineage(run.model, data, about["metrics"])
    network = run.model if isinstance(run.model, Network) else None
    return Source(run.spec, run.model.graph(), about, network, run.task, data)


def _from_checkpoint(path: Path, root: Any) -> Source:
    """It has no thresholds and no scores yet: both come from the data that it names, or from `root`."""
    network = Network.load_from_checkpoint(path)
    trained_on, task = network.trained_on, network.task
    if not trained_on or not task:
        raise UserError(f"{path} does not say what it learned from. Train a model that zoo.build has made.")
    config = OmegaConf.create(
        dict(network.hparams) | {group: trained_on[group] for group in ("data", "split")}
    )
    config.data.root = root or config.data.root
    if _is_missing(config.data.root):
        raise UserError(
            f"Thresholds are set on validation data, but {config.data.root} does not exist. "
            "Say where it is now, or give other labelled recordings, with data.root=."
        )
    data = _data_of_checkpoint(config, network.spec, trained_on["fingerprint"], may_differ=bool(root))
    network.calibrate(data)
    part = "test" if data.split.test else "val"
    scores = task.assess(network.spec, network.graph(), data, data.held_out()).metrics
    about = {
        "name": config.get("name", path.stem),
        "data": trained_on["description"] or data.describe() | {"training_unknown": True, "credit": None},
        "objective": task.objective,
        "metrics": published(prefixed(part, {k: float(v) for k, v in scores.items() if math.isfinite(v)})),
    }
    about |= _with_lineage(network, data, about["metrics"])
    config.name = about["name"]
    return Source(network.spec, network.graph(), about | {"recipe": recipe_of(config)}, network, task, data)


def _with_lineage(model: Model, data: ZooData, metrics: dict[str, float]) -> dict[str, Any]:
    """The manifest's entries that depend on it."""
    # An older run has noted less. Of the data's parts, a training on other batches has met only validation.
    met = data.split.val if UNKNOWN_DATA in model.lineage.ancestors else data.split.learned_from
    lineage = model.lineage.including(met)
    seen = prefixed("test", lineage.exposure_of_test(data.split).metrics) if data.split.test else {}
    return {
        "licence": lineage.licence(model.licence),
        "metrics": metrics | seen,
        "lineage": lineage.to_json(),
    }


def _data_of_checkpoint(config: DictConfig, spec: Spec, fingerprint: str, may_differ: bool) -> ZooData:
    """Divided as in training. Other data has no test part, as the network may have learned from any of it."""
    try:
        if (data := build_split_data(config)).fingerprint() == fingerprint:
            return data
    except UserError:  # such as too few subjects for the folds
        if not may_differ:
            raise
    if not may_differ:
        raise UserError(
            f"{data.root} has changed since the checkpoint was trained, so its split is lost. "
            "Restore the data, or name the recordings to set the thresholds on with data.root=."
        )
    data = build(config, "data")
    data.read_for(spec)
    data.divide(NoTest(val_share=0.5))
    return data


def _from_bundle(bundle: Bundle, root: Any) -> Source:
    manifest = bundle.manifest
    about = {key: manifest[key] for key in CARRIED_OVER if key in manifest}
    about = with_current_targets(about) | {"lineage": lineage_of_bundle(bundle).to_json()}
    if quantization := manifest.get("quantization"):  # the weights are those from before it
        about["metrics"] = quantization["float_metrics"]
    if WEIGHTS_FILE not in manifest["checksums"]:
        return Source(bundle.spec, bundle.predictor().graph, about, bundle=bundle)
    config = config_of(about.get("recipe"), bundle.folder / MANIFEST)
    members: Any = [build_model(config, Spec(**own)) for own in manifest.get("ensemble", {}).get("specs", ())]
    network = Ensemble(bundle.spec, members) if members else build_model(config, bundle.spec)
    assert isinstance(network, Network)
    load_weights(network, bundle.folder / WEIGHTS_FILE)
    source = Source(bundle.spec, network.graph(), about, network, bundle=bundle)
    if not root:
        return source
    OmegaConf.update(config, "data.root", root)
    config.data.pop("pseudo_label_share", None)  # its recordings are not in the bundle
    data = build(config, "data")
    data.read_for(bundle.spec)
    data.divide(NoTest(val_share=0.5))  # nothing is trained, so more is left to judge int8 by
    return replace(source, task=build(config, "task"), data=data)
