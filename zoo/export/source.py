"""What a bundle is made from: a run, or an earlier bundle."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from zoo.data.module import ZooData
from zoo.data.splits import PARTS, NoTest
from zoo.errors import UserError
from zoo.export.recipe import config_of, recipe_of
from zoo.models.network import Network
from zoo.models.weights import load_weights
from zoo.moved import with_current_targets
from zoo.runs.build import build, build_model
from zoo.runs.single.folder import RunFolder
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.bundle import MANIFEST, WEIGHTS_FILE, Bundle
from zoo.runtime.spec import Graph, Spec
from zoo.tasks.base import Task

CARRIED_OVER = ("name", "licence", "limits", "data", "metrics", "cross_validation", "objective", "recipe")


@dataclass(frozen=True)
class Source:
    spec: Spec
    graph: Graph | None  # the reference for parity
    about: dict[str, Any]  # for the manifest
    network: Network | None = None
    task: Task | None = None
    data: ZooData | None = None
    bundle: Bundle | None = None  # if that is what it was read from


def open_source(options: DictConfig) -> Source:
    path = Path(str(options.run)).expanduser()
    root = options.data.root and str(Path(str(options.data.root)).expanduser().absolute())
    if RunFolder(path).started:
        return _from_run(TrainedRun.open(path), root)
    return _from_bundle(Bundle.open(str(options.run)), root)


def published(metrics: dict[str, float]) -> dict[str, float]:
    """The test scores, or the validation scores of a run without any. Subjects' names stay behind."""
    part = "test/" if any(key.startswith("test/") for key in metrics) else "val/"
    return {key: value for key, value in metrics.items() if key.startswith(part) and "/subject/" not in key}


def _from_run(run: TrainedRun, root: str | None) -> Source:
    if root:
        run = replace(run, config=run.config.copy())
        run.config.data.root = root
    if run.config.data.root and not Path(run.config.data.root).exists():
        raise UserError(
            f"Exporting checks the model on its validation data, but {run.config.data.root} does not exist. "
            "Say where it is now with data.root=."
        )
    data = run.own_data()
    about = {
        "name": run.config.name,
        "licence": run.model.licence,
        "data": _describe(data),
        "objective": run.task.objective,
        "metrics": published(run.folder.metrics()),
        "recipe": recipe_of(run.config),
    }
    network = run.model if isinstance(run.model, Network) else None
    return Source(run.spec, run.model.graph(), about, network, run.task, data)


def _from_bundle(bundle: Bundle, root: str | None) -> Source:
    manifest = bundle.manifest
    about = {key: manifest[key] for key in CARRIED_OVER if key in manifest}
    about = with_current_targets(about)
    if quantization := manifest.get("quantization"):  # the weights are those from before it
        about["metrics"] = quantization["float_metrics"]
    if WEIGHTS_FILE not in manifest["checksums"]:
        return Source(bundle.spec, bundle.predictor().graph, about, bundle=bundle)
    config = config_of(manifest.get("recipe"), bundle.folder / MANIFEST)
    network = build_model(config, bundle.spec)
    assert isinstance(network, Network)
    load_weights(network, bundle.folder / WEIGHTS_FILE)
    source = Source(bundle.spec, network.graph(), about, network, bundle=bundle)
    if not root:
        return source
    OmegaConf.update(config, "data.root", root)
    data = build(config, "data")
    data.divide(NoTest(val_share=0.5))  # nothing is trained, so more is left to judge int8 by
    return replace(source, task=build(config, "task"), data=data)


def _describe(data: ZooData) -> dict[str, Any]:
    own, parts = set(data.recordings()), {}
    for part in PARTS:
        recordings = [recording for recording in data.split[part] if recording in own]
        parts[part] = {
            "subjects": len({recording.subject for recording in recordings if recording.subject}),
            "recordings": len(recordings),
            "extra_recordings": len(data.split[part]) - len(recordings),
        }
    return {
        "simulated": data.simulated,
        "credit": data.credit,
        "by_subject": data.split.by_subject,
        "split": parts,
    }
