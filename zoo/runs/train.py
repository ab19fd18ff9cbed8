"""One run: split, fit, calibrate on validation, test."""

from functools import partial
from pathlib import Path

import pandas as pd
from lightning import seed_everything
from omegaconf import DictConfig

from zoo.data.module import ZooData
from zoo.data.splits import PARTS
from zoo.models.base import Workspace
from zoo.report.figures import learning_curves
from zoo.report.page import Section
from zoo.runs.build import build, build_model, build_split_data
from zoo.runs.folder import RunFolder, write_metrics
from zoo.runs.results import Outcome, data_notes, exhibit_sections, split_notes, write_results
from zoo.runs.settings import Origin, resolved
from zoo.runs.tracking import tracking
from zoo.runs.trainer import make_trainer
from zoo.tasks.base import Task, prefixed


def train(config: DictConfig, origin: Origin | None = None) -> Outcome:
    """Train into `config.out`. A finished run is left as it is, and a cut one goes on."""
    config = resolved(config)
    run = RunFolder(Path(str(config.out)).expanduser().absolute())
    task: Task = build(config, "task")
    make_trainer(config, [], [])  # only to check its settings before any work
    data = build_split_data(config)
    run.check_holds_no_other(config, data)
    if run.finished:
        return Outcome(run.path, run.metrics(), f"{config.name} had already finished")
    seed_everything(config.seed, verbose=False)
    model = build_model(config, data.spec())
    run.begin(config, data, origin or Origin())

    with tracking(config, run.path) as tracker:
        model.fit(data, Workspace(run.path, partial(make_trainer, config, tracker.loggers)))
        calibration = task.calibrate(model.spec, model.graph(), data)
        run.save_spec(calibration.spec)
        assessments = {
            part: task.assess(calibration.spec, model.graph(), data, data.split[part])
            for part in ("val", "test")
            if data.split[part]
        }
        part = list(assessments)[-1]
        history = tracker.history()
        sections = [
            *calibration.sections,
            *([Section("Training", figures=[learning_curves(history)])] if history is not None else []),
            *exhibit_sections(model.exhibits(data)),
            _split_section(data),
        ]
        title = f"{config.name} on its {'test' if part == 'test' else 'validation'} recordings"
        notes = data_notes(data) + split_notes(data)
        write_results(run.path, title, notes, assessments[part], sections)
        scores = {k: v for name, each in assessments.items() for k, v in prefixed(name, each.metrics).items()}
        metrics = write_metrics(run.path, scores)
        tracker.log_results(metrics)
    return Outcome(run.path, metrics, title, assessments[part].summary, notes)


def _split_section(data: ZooData) -> Section:
    rows = [(part, len(data.split[part]), ", ".join(data.split.subjects(part))) for part in PARTS]
    return Section("Split", tables=[pd.DataFrame(rows, columns=["part", "recordings", "subjects"])])
