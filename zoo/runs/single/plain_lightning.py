"""A run that no task can score. Its results are what its LightningModule logs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from lightning import Callback, Trainer, seed_everything
from omegaconf import DictConfig

from zoo.data.disk import writing_to
from zoo.data.lineage import Lineage
from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Workspace
from zoo.models.network import Network
from zoo.models.own_module import OwnModule, usual_name
from zoo.report.figures import learning_curves
from zoo.report.page import Section, write_page
from zoo.runs.build import build, build_model, build_split_data
from zoo.runs.own_code import overrides, plain_class, takes_spec
from zoo.runs.settings import Origin
from zoo.runs.single.folder import OUT_REMEDY, RunFolder, write_metrics
from zoo.runs.single.results import Outcome
from zoo.runs.single.trainer import make_trainer
from zoo.runs.tracking.tracker import other_loggers, tracking
from zoo.runtime.spec import Spec
from zoo.scoring.cost import FLOAT_BYTES, Budget, OverBudgetError
from zoo.tasks.base import prefixed


class _NoSplit(dict):
    def __missing__(self, part: str) -> list:
        return []

    def subjects(self, part: str) -> list[str]:
        return []


@dataclass(frozen=True)
class _UnknownData:
    """What a run's folder notes of a plain LightningDataModule."""

    root: str
    simulated = False
    split = _NoSplit()

    def fingerprint(self) -> str:
        return "unknown"


def train_plain(config: DictConfig, origin: Origin, reason: str) -> Outcome:
    """`reason` says why the task cannot score it."""
    run = RunFolder(Path(str(config.out)).expanduser().absolute())
    if config.get("init"):
        raise UserError(f"init= cannot be used here. {reason}")
    seed_everything(config.seed, verbose=False)
    data = build(config, "data") if plain_class(config, "data") else build_split_data(config)
    noted: Any = data if isinstance(data, ZooData) else _UnknownData(type(data).__name__)
    network = _network(config, data)
    module = network.module if isinstance(network, OwnModule) else network
    parameters = sum(each.numel() for each in module.parameters())
    costs = {"parameters": parameters, "bytes": FLOAT_BYTES * parameters}
    if excess := Budget.parse(config.get("budget")).exceeded_by(costs):
        raise OverBudgetError(f"Not trained: it needs {excess}.")
    _settle_objective(config, origin, _scores(config, "validate", module, data, limit_val_batches=1))

    with writing_to(run.path, OUT_REMEDY), run.locked():
        run.check_holds_no_other(config, noted)
        if run.finished:
            return Outcome(run.path, run.metrics(), f"{config.name} had already finished")
        run.begin(config, noted, origin)
        run.save_lineage(Lineage())
        with tracking(config, run, other_loggers(config, run.path)) as tracker:

            def trainer_with(callbacks: list[Callback]) -> Trainer:
                label = run.path.name if origin.grid else ""
                return make_trainer(config, [tracker, *callbacks], label, tracker.loggers, run.path)

            network.fit(data, Workspace(run.path, trainer_with))
            scores = _scores(config, "validate", module, data)
            if overrides(type(module), "test_step") and _has_test_part(data):
                scores |= _scores(config, "test", module, data)
            summary = pd.DataFrame(scores.items(), columns=["score", "value"])
            title = f"{type(module).__name__} on {type(data).__name__}"
            notes = [f"These are the scores that the module logs. The run cannot be exported: {reason}"]
            sections = [Section("Result", tables=[summary])]
            if (history := tracker.history()) is not None:
                sections.append(
                    Section("Training", figures=[learning_curves(history, config.task.objective)])
                )
            write_page(run.path / "report.html", title, notes, sections)
            metrics = write_metrics(run.path, scores | prefixed("cost", costs))
            tracker.log_results(metrics)
    return Outcome(run.path, metrics, title, summary, notes, exportable=False)


def _network(config: DictConfig, data: Any) -> Network:
    kind = plain_class(config, "model")
    spec = Spec("", 0) if kind and not takes_spec(kind) else getattr(data, "spec", lambda: None)()
    if not isinstance(spec, Spec):
        raise UserError(
            f"{type(data).__name__} has no spec() that returns a zoo.Spec, from which this model takes its "
            "channels and classes. Give it one, or choose a LightningModule of your own as model=."
        )
    network = build_model(config, spec)
    if not isinstance(network, Network):
        raise UserError(f"This model is no network, so it cannot learn from {type(data).__name__}'s batches.")
    return network


def _has_test_part(data: Any) -> bool:
    return bool(data.split.test) if isinstance(data, ZooData) else overrides(type(data), "test_dataloader")


def _scores(config: DictConfig, stage: str, module: Any, data: Any, **limits: int) -> dict[str, float]:
    """What the module logs in one pass, in one process, under `val/` or `test/`."""
    quiet = dict.fromkeys(["logger", "enable_checkpointing", "enable_progress_bar"], False)
    trainer = Trainer(accelerator=config.trainer.accelerator, devices=1, **quiet, **limits)  # type: ignore[arg-type]
    prefix = "test/" if stage == "test" else "val/"
    getattr(trainer, stage)(module, datamodule=data, verbose=False)
    module.train()
    return {
        prefix + usual_name(name).removeprefix(prefix): float(value)
        for name, value in trainer.callback_metrics.items()
    }


def _settle_objective(config: DictConfig, origin: Origin, logged: dict[str, float]) -> None:
    """Runs are ranked by the recipe's objective if the module logs it, and else by the loss."""
    if f"val/{config.task.objective}" in logged:
        return
    if "task.objective" in origin.overrides:
        names = ", ".join(name.removeprefix("val/") for name in logged) or "nothing"
        raise UserError(
            f"task.objective={config.task.objective} is not logged in validation, which has {names}."
        )
    config.task.objective = "loss"
