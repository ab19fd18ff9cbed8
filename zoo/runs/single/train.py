"""One run: split, fit, calibrate on validation, test."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import pandas as pd
import torch
from lightning import Callback, LightningModule, Trainer
from omegaconf import DictConfig

from zoo.data.disk import writing_to
from zoo.data.module import ZooData
from zoo.data.splits import PARTS
from zoo.models.base import Model, Workspace
from zoo.report.figures import learning_curves
from zoo.report.page import Section
from zoo.runs.build import build, build_split_data, build_untrained
from zoo.runs.cost.model import cost_of
from zoo.runs.grid.halving import PrunedError
from zoo.runs.keys import check_all_is_read
from zoo.runs.own_code import missing_for_scoring, without_foreign_keys
from zoo.runs.settings import Origin, resolved, wandb_sweep
from zoo.runs.single.devices import scoring_on
from zoo.runs.single.folder import OUT_REMEDY, RunFolder, write_metrics
from zoo.runs.single.lineage import lineage_of_run
from zoo.runs.single.plain_lightning import train_plain
from zoo.runs.single.pruning import StopIfHopeless
from zoo.runs.single.results import Outcome, data_notes, interpretation_sections, split_notes, write_results
from zoo.runs.single.summarised_warnings import once_per_kind
from zoo.runs.single.trainer import make_trainer
from zoo.runs.tracking.tracker import Tracker, other_loggers, tracking
from zoo.scoring.cost import COSTS, Budget, OverBudgetError, costs_in
from zoo.tasks.base import Task, prefixed


def train(
    config: DictConfig,
    origin: Origin | None = None,
    export: Callable[[Path], Path] | None = None,
    is_hopeless: Callable[[RunFolder, Mapping[str, float]], bool] | None = None,
) -> Outcome:
    """Train into `config.out`. A finished run is left as it is, and a cut one goes on.

    `export` turns a run into its bundle, for W&B to store. A search gives `is_hopeless`, which is asked
    after each epoch, with the model's costs. If it says yes, `PrunedError` is raised.
    """
    origin = origin or Origin()
    check_all_is_read(config, origin.overrides)
    config = resolved(config)
    without_foreign_keys(config, origin.overrides)
    if reason := missing_for_scoring(config):
        return train_plain(config, origin, reason)
    run = RunFolder(Path(str(config.out)).expanduser().absolute())
    task: Task = build(config, "task")
    budget = Budget.parse(config.get("budget"))
    device = make_trainer(config).strategy.root_device  # which also checks its settings before any work
    loggers = other_loggers(config, run.path)
    warned_of: set[str] = set()
    with once_per_kind(warned_of):
        data = build_split_data(config)
        run.check_holds_no_other(config, data)
        if run.finished:
            return _as_finished(config, run)
        model = build_untrained(config, data)
        task.check(model.spec, data)
        # Only a network's cost is known before it has learned.
        is_counted = isinstance(model, LightningModule) and (budget or is_hopeless)
        costs = cost_of(model, task, data) if is_counted else {}
    if excess := budget.exceeded_by(costs):
        raise OverBudgetError(f"Not trained: it needs {excess}. Lower model.width or model.depth.")
    pruning = StopIfHopeless(partial(is_hopeless, run, costs)) if is_hopeless and is_counted else None

    with writing_to(run.path, OUT_REMEDY), run.locked():
        run.check_holds_no_other(config, data)  # another process may have got here first
        if run.finished:
            return _as_finished(config, run)
        run.begin(config, data, origin)
        if pruning and pruning.is_hopeless():  # as it was when this search last ran
            raise PrunedError
        run.save_lineage(model.lineage)
        with tracking(config, run, loggers) as tracker:
            tracker.wandb.log_inputs(data)

            def trainer_with(callbacks: list[Callback]) -> Trainer:
                label = run.path.name if origin.grid else ""
                callbacks = [tracker, *callbacks, *filter(None, [pruning])]
                return make_trainer(config, callbacks, label, tracker.loggers, run.path)

            model.fit(data, Workspace(run.path, trainer_with))
            if not (pruning and pruning.is_hopeless()):
                with once_per_kind(warned_of):
                    outcome = _calibrate_and_test(config, run, task, model, data, tracker, device)
                tracker.wandb.log_models(export)
                return outcome
    raise PrunedError  # only now, or the loggers would mark the run as failed


def _calibrate_and_test(
    config: DictConfig,
    run: RunFolder,
    task: Task,
    model: Model,
    data: ZooData,
    tracker: Tracker,
    device: torch.device,
) -> Outcome:
    with scoring_on(device, model):
        calibration = task.calibrate(model.spec, model.graph(), data)
        run.save_spec(calibration.spec)
        assessments = {
            part: task.assess(calibration.spec, model.graph(), data, data.split[part])
            for part in ("val", "test")
            if data.split[part]
        }
    part, costs = list(assessments)[-1], cost_of(model, task, data)
    history = tracker.history()
    sections = [
        *calibration.sections,
        *(
            []
            if history is None
            else [Section("Training", figures=[learning_curves(history, task.objective)])]
        ),
        *interpretation_sections(model.interpretation(data)),
        *_cost_sections(costs),
        _split_section(data),
    ]
    title = f"{config.name} on its {'test' if part == 'test' else 'validation'} recordings"
    exposure = lineage_of_run(run).exposure_of_test(data.split)
    notes = data_notes(data) + split_notes(data) + exposure.notes + _budget_notes(config, costs)
    sections = write_results(run.path, title, notes, assessments[part], sections)
    tracker.wandb.log_report(
        assessments[part].predictions, sections, assessments[part].truth, data.split[part]
    )
    scores = {k: v for prefix, each in assessments.items() for k, v in prefixed(prefix, each.metrics).items()}
    scores |= prefixed("test", exposure.metrics if data.split.test else {})
    metrics = write_metrics(run.path, scores | prefixed("cost", costs))
    tracker.log_results(metrics)
    return Outcome(run.path, metrics, title, assessments[part].summary, notes)


def _as_finished(config: DictConfig, run: RunFolder) -> Outcome:
    if wandb_sweep():  # it proposed these settings again, and waits for their score
        with tracking(config, run) as tracker:
            tracker.wandb.log_metrics(run.metrics())
    notes = _budget_notes(config, costs_in(run.metrics()))
    return Outcome(run.path, run.metrics(), f"{config.name} had already finished", notes=notes)


def _budget_notes(config: DictConfig, costs: Mapping[str, float]) -> list[str]:
    budget = Budget.parse(config.get("budget"))
    if excess := budget.exceeded_by(costs):
        return [f"This model is over the budget: it needs {excess}."]
    return [] if budget.admits(costs) else [f"Whether this model fits {budget} is not known."]


def _cost_sections(costs: Mapping[str, float]) -> list[Section]:
    table = pd.DataFrame([(COSTS[name], f"{value:,}") for name, value in costs.items()], columns=["cost", ""])
    text = "Counted in float32. Working memory is for one window or step."
    return [Section("Cost", text, [table])] if costs else []


def _split_section(data: ZooData) -> Section:
    rows = [(part, len(data.split[part]), ", ".join(data.split.subjects(part))) for part in PARTS]
    if unmarked := data.split.unmarked:
        rows.append(("train, without times", len(unmarked), ", ".join(data.split.subjects("unmarked"))))
    return Section("Split", tables=[pd.DataFrame(rows, columns=["part", "recordings", "subjects"])])
