"""Where released modules are now. Old imports, and the `_target_`s in stored runs, go through this table."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

MOVED = {
    "zoo.cli.grid": "zoo.cli.train.grid",
    "zoo.cli.job": "zoo.cli.train.job",
    "zoo.cli.predict_files": "zoo.cli.predict.files",
    "zoo.cli.predict_pipe": "zoo.cli.predict.pipe",
    "zoo.cli.sweeps": "zoo.cli.train.sweeps",
    "zoo.data.annotations": "zoo.data.events.annotations",
    "zoo.data.audio": "zoo.data.events.module",
    "zoo.data.augment": "zoo.data.events.augment.basic",
    "zoo.data.blood": "zoo.data.regression.blood",
    "zoo.data.cadence": "zoo.data.events.augment.timing",
    "zoo.data.channel": "zoo.data.events.augment.acoustics",
    "zoo.data.clips": "zoo.data.events.clips",
    "zoo.data.degrade": "zoo.data.events.degrading",
    "zoo.data.inspection": "zoo.data.survey.inspection",
    "zoo.data.negatives": "zoo.data.events.negatives",
    "zoo.data.pairing": "zoo.data.companions",
    "zoo.data.pairs": "zoo.data.random_pairs",
    "zoo.data.prepared": "zoo.data.regression.prepared_sessions",
    "zoo.data.rate": "zoo.data.rate.module",
    "zoo.data.rate_estimates": "zoo.data.rate.estimates",
    "zoo.data.rate_reference": "zoo.data.rate.references",
    "zoo.data.rate_windows": "zoo.data.rate.windows",
    "zoo.data.sessions": "zoo.data.regression.module",
    "zoo.data.sounds": "zoo.data.events.augment.sounds",
    "zoo.data.survey": "zoo.data.survey.findings",
    "zoo.data.survey_audio": "zoo.data.survey.audio",
    "zoo.data.survey_signals": "zoo.data.survey.sensors",
    "zoo.data.takes": "zoo.data.events.takes",
    "zoo.data.window_examples": "zoo.data.regression.windows",
    "zoo.export.recipe": "zoo.runs.recipe",
    "zoo.io.activities": "zoo.io.sensors.activities",
    "zoo.io.audio": "zoo.io.audio.files",
    "zoo.io.cells": "zoo.io.tables.cells",
    "zoo.io.clinical": "zoo.io.sensors.clinical",
    "zoo.io.columns": "zoo.io.sensors.columns",
    "zoo.io.delimited": "zoo.io.tables.delimited",
    "zoo.io.exports": "zoo.io.sensors.makers",
    "zoo.io.ffmpeg": "zoo.io.audio.ffmpeg",
    "zoo.io.label_tables": "zoo.io.labels.rows",
    "zoo.io.labels": "zoo.io.labels.files",
    "zoo.io.layout": "zoo.io.tables.layout",
    "zoo.io.sampling": "zoo.io.sensors.sampling",
    "zoo.io.signals": "zoo.io.sensors.files",
    "zoo.io.tables": "zoo.io.tables.files",
    "zoo.io.textgrid": "zoo.io.labels.textgrid",
    "zoo.io.times": "zoo.io.tables.times",
    "zoo.io.workbooks": "zoo.io.tables.workbooks",
    "zoo.io.yolo": "zoo.io.labels.yolo",
    "zoo.models.audio_network": "zoo.models.events.network",
    "zoo.models.box_detector": "zoo.models.events.boxes",
    "zoo.models.clie": "zoo.models.rate.clie",
    "zoo.models.cough_rules": "zoo.models.events.cough_rules",
    "zoo.models.envelope_detector": "zoo.models.events.envelope",
    "zoo.models.frame_detector": "zoo.models.events.frames",
    "zoo.models.intervals": "zoo.models.events.rule_intervals",
    "zoo.models.rate_network": "zoo.models.rate.network",
    "zoo.models.trees": "zoo.models.regression.trees",
    "zoo.models.window_checks": "zoo.models.regression.checks",
    "zoo.models.window_networks": "zoo.models.regression.networks",
    "zoo.report.events": "zoo.tasks.events.figures",
    "zoo.report.rate": "zoo.tasks.rate.report",
    "zoo.report.regression": "zoo.tasks.regression.figures",
    "zoo.runs.compare": "zoo.runs.grid.compare",
    "zoo.runs.effects": "zoo.runs.grid.effects",
    "zoo.runs.evaluate": "zoo.runs.single.evaluate",
    "zoo.runs.fine_tuning": "zoo.runs.single.fine_tuning",
    "zoo.runs.folder": "zoo.runs.single.folder",
    "zoo.runs.grid": "zoo.runs.grid.folder",
    "zoo.runs.leaderboard": "zoo.runs.grid.leaderboard",
    "zoo.runs.resources": "zoo.runs.single.resources",
    "zoo.runs.results": "zoo.runs.single.results",
    "zoo.runs.robustness": "zoo.runs.single.robustness",
    "zoo.runs.study": "zoo.runs.grid.study",
    "zoo.runs.tracking": "zoo.runs.tracking.tracker",
    "zoo.runs.train": "zoo.runs.single.train",
    "zoo.runs.trained": "zoo.runs.single.trained",
    "zoo.runs.trainer": "zoo.runs.single.trainer",
    "zoo.runs.wandb_run": "zoo.runs.tracking.wandb_run",
    "zoo.runtime.cough_rules": "zoo.runtime.events.cough_rules",
    "zoo.runtime.detectors": "zoo.runtime.events.detectors",
    "zoo.runtime.estimator": "zoo.runtime.regression.estimator",
    "zoo.runtime.events": "zoo.runtime.events.predictor",
    "zoo.runtime.rate": "zoo.runtime.rate.predictor",
    "zoo.runtime.rate_estimators": "zoo.runtime.rate.estimators",
    "zoo.runtime.rate_inputs": "zoo.runtime.rate.inputs",
    "zoo.runtime.regression": "zoo.runtime.regression.predictor",
    "zoo.runtime.regression_stream": "zoo.runtime.regression.stream",
    "zoo.runtime.window_inputs": "zoo.runtime.regression.windows",
    "zoo.scoring.coverage": "zoo.tasks.rate.coverage",
    "zoo.scoring.events": "zoo.tasks.events.scores",
    "zoo.scoring.matching": "zoo.tasks.events.matching",
    "zoo.scoring.metronome": "zoo.tasks.events.metronome",
    "zoo.scoring.ranking": "zoo.tasks.regression.ranking",
    "zoo.scoring.regression": "zoo.tasks.regression.scores",
    "zoo.scoring.stages": "zoo.tasks.events.stages",
    "zoo.scoring.thresholds": "zoo.tasks.events.thresholds",
    "zoo.signals.clie": "zoo.signals.rate.clie",
    "zoo.signals.clie_loop": "zoo.signals.rate.clie_loop",
    "zoo.signals.cough_features": "zoo.signals.events.cough_features",
    "zoo.signals.crossings": "zoo.signals.regression.crossings",
    "zoo.signals.denoising": "zoo.signals.events.denoising",
    "zoo.signals.envelope": "zoo.signals.events.envelope",
    "zoo.signals.frame_features": "zoo.signals.events.frame_features",
    "zoo.signals.heartbeats": "zoo.signals.rate.heartbeats",
    "zoo.signals.impedance": "zoo.signals.rate.impedance",
    "zoo.signals.kinematics": "zoo.signals.regression.kinematics",
    "zoo.signals.lactate_curve": "zoo.signals.regression.lactate_curve",
    "zoo.signals.presets": "zoo.signals.rate.presets",
    "zoo.signals.rate_evidence": "zoo.signals.rate.evidence",
    "zoo.signals.robust_clie": "zoo.signals.rate.robust_clie",
    "zoo.signals.selection": "zoo.signals.events.selection",
    "zoo.signals.sensors": "zoo.signals.regression.sensors",
    "zoo.signals.session_files": "zoo.signals.regression.session_files",
    "zoo.signals.sessions": "zoo.signals.regression.sessions",
    "zoo.signals.speed": "zoo.signals.regression.speed",
    "zoo.signals.strides": "zoo.signals.regression.strides",
    "zoo.signals.traces": "zoo.signals.rate.traces",
    "zoo.signals.window_features": "zoo.signals.regression.window_features",
    "zoo.signals.window_statistics": "zoo.signals.regression.window_statistics",
    "zoo.signals.windows": "zoo.signals.regression.windows",
    "zoo.tasks.event_report": "zoo.tasks.events.report",
    "zoo.tasks.events": "zoo.tasks.events.task",
    "zoo.tasks.rate": "zoo.tasks.rate.task",
    "zoo.tasks.regression": "zoo.tasks.regression.task",
    "zoo.timeline": "zoo.runtime.events.timeline",
    "zoo.timeline.alternation": "zoo.runtime.events.timeline.alternation",
    "zoo.timeline.boxes": "zoo.runtime.events.timeline.boxes",
    "zoo.timeline.clips": "zoo.runtime.events.timeline.clips",
    "zoo.timeline.company": "zoo.runtime.events.timeline.company",
    "zoo.timeline.events": "zoo.runtime.events.timeline.events",
    "zoo.timeline.frames": "zoo.runtime.events.timeline.frames",
    "zoo.timeline.rates": "zoo.runtime.events.timeline.rates",
    "zoo.timeline.rhythm": "zoo.runtime.events.timeline.rhythm",
}
# Single names that have left a module, by its current path.
MOVED_NAMES = {
    "zoo.io.labels.rows": {
        "Columns": "zoo.io.labels.guess",
        "is_label_header": "zoo.io.labels.guess",
        "table_intervals": "zoo.io.former",
    },
    "zoo.io.sensors.activities": {"heart_rates": "zoo.io.former"},
    "zoo.io.sensors.makers": {"export_channels": "zoo.io.former", "is_export_header": "zoo.io.former"},
    "zoo.report.herd": {"pen_figure": "zoo.report.herd_figures"},
}


def current_name(name: str) -> str:
    """A class's dotted name as it is spelt today."""
    module, _, attribute = name.rpartition(".")
    return f"{MOVED[module]}.{attribute}" if module in MOVED else name


def with_current_targets(settings: Any) -> Any:
    """A copy of plain settings in which each `_target_` has its current name."""
    if isinstance(settings, list):
        return [with_current_targets(item) for item in settings]
    if not isinstance(settings, dict):
        return settings
    current = {key: with_current_targets(value) for key, value in settings.items()}
    if isinstance(current.get("_target_"), str):
        current["_target_"] = current_name(current["_target_"])
    return current


def former_names(package: str) -> Callable[[str], Any]:
    """The `__getattr__` of a package that was a module once."""

    def find(name: str) -> Any:
        # `from package import submodule` asks here first, and must not import anything else for it.
        is_submodule = PathFinder.find_spec(f"{package}.{name}", sys.modules[package].__path__)
        if is_submodule or (name.startswith("__") and name != "__all__"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(MOVED[package])
        if name == "__all__":
            return [each for each in vars(module) if not each.startswith("_")]
        return getattr(module, name)

    return find


def moved_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module in MOVED_NAMES."""

    def find(name: str) -> Any:
        if name not in MOVED_NAMES[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(MOVED_NAMES[module][name]), name)

    return find


class _Finder(MetaPathFinder, Loader):
    """Makes an old path another name of the very same module."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED and not MOVED[name].startswith(f"{name}."):  # else it has become a package
            return ModuleSpec(name, self)
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _Finder())
