"""The one table of released names that have changed, and what keeps them working.

Old imports, old config keys and the `_target_`s in stored runs all go through it.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

# Modules, from the released path to the next one.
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
    "zoo.data.events.augment.outdoors": "zoo.data.synthesis.outdoors",
    "zoo.data.events.augment.sounds": "zoo.data.synthesis.barn",
    "zoo.data.events.field.synthetic": "zoo.data.synthesis.held_out",
    "zoo.data.events.lessons": "zoo.data.events.pseudo_labels",
    "zoo.data.events.takes": "zoo.data.events.labelled_audio",
    "zoo.data.events.teaching": "zoo.data.events.teacher",
    "zoo.data.events.unmarked": "zoo.data.events.weak_labels",
    "zoo.data.inspection": "zoo.data.survey.inspection",
    "zoo.data.negatives": "zoo.data.events.negatives",
    "zoo.data.pairing": "zoo.data.companions",
    "zoo.data.pairs": "zoo.data.random_pairs",
    "zoo.data.prepared": "zoo.data.regression.prepared_sessions",
    "zoo.data.rate": "zoo.data.rate.module",
    "zoo.data.rate.scenes": "zoo.data.rate.sound_augmentation",
    "zoo.data.rate.takes": "zoo.data.rate.traced_recording",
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
    "zoo.export.pipeline.arrays": "zoo.runtime.arrays",
    "zoo.export.pipeline.events": "zoo.runtime.events.timeline",
    "zoo.export.pipeline.events.alternation": "zoo.runtime.events.timeline.alternation",
    "zoo.export.pipeline.events.boxes": "zoo.runtime.events.timeline.boxes",
    "zoo.export.pipeline.events.company": "zoo.runtime.events.timeline.rescoring",
    "zoo.export.pipeline.events.detectors": "zoo.runtime.events.detectors",
    "zoo.export.pipeline.events.frames": "zoo.runtime.events.timeline.frames",
    "zoo.export.pipeline.events.offset": "zoo.io.audio.offset",
    "zoo.export.pipeline.events.predictor": "zoo.runtime.events.pipeline",
    "zoo.export.pipeline.events.quality": "zoo.runtime.events.timeline.quality",
    "zoo.export.pipeline.events.rhythm": "zoo.runtime.events.timeline.rhythm",
    "zoo.export.pipeline.events.rows": "zoo.runtime.events.timeline.events",
    "zoo.export.pipeline.values": "zoo.runtime.regression.predictor",
    "zoo.export.recipe": "zoo.runs.recipe",
    "zoo.io.activities": "zoo.io.sensors.activities",
    "zoo.io.audio": "zoo.io.audio.files",
    "zoo.io.cells": "zoo.io.tables.cells",
    "zoo.io.clinical": "zoo.io.sensors.clinical",
    "zoo.io.columns": "zoo.io.sensors.columns",
    "zoo.io.delimited": "zoo.io.tables.delimited",
    "zoo.io.exports": "zoo.io.sensors.makers",
    "zoo.io.ffmpeg": "zoo.io.audio.ffmpeg",
    "zoo.io.former": "zoo.io.deprecated",
    "zoo.io.label_tables": "zoo.io.labels.rows",
    "zoo.io.labels": "zoo.io.labels.files",
    "zoo.io.labels.elan": "zoo.io.labels.formats.elan",
    "zoo.io.labels.guess": "zoo.io.labels.plain_tables",
    "zoo.io.labels.label_studio": "zoo.io.labels.formats.label_studio",
    "zoo.io.labels.markers": "zoo.io.labels.formats.markers",
    "zoo.io.labels.raven": "zoo.io.labels.formats.raven",
    "zoo.io.labels.textgrid": "zoo.io.labels.formats.textgrid",
    "zoo.io.labels.yolo": "zoo.io.labels.formats.yolo",
    "zoo.io.layout": "zoo.io.tables.layout",
    "zoo.io.sampling": "zoo.io.sensors.sampling",
    "zoo.io.sensors.activities": "zoo.io.sensors.wearables.sports_watches",
    "zoo.io.sensors.clinical": "zoo.io.sensors.lab.edf_wfdb",
    "zoo.io.sensors.makers": "zoo.io.sensors.wearables.shimmer",
    "zoo.io.sensors.opensignals": "zoo.io.sensors.lab.opensignals",
    "zoo.io.sensors.wristbands": "zoo.io.sensors.wearables.empatica",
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
    "zoo.models.trust": "zoo.models.safe_loading",
    "zoo.models.window_checks": "zoo.models.regression.checks",
    "zoo.models.window_networks": "zoo.models.regression.networks",
    "zoo.report.events": "zoo.tasks.events.figures",
    "zoo.report.exhibits": "zoo.report.interpretation",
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
    "zoo.runs.single.fitting": "zoo.models.fitting",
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
    "zoo.runtime.events.timeline.company": "zoo.runtime.events.timeline.rescoring",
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
    "zoo.signals.rate.belief": "zoo.signals.rate.posterior",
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
    "zoo.tasks.regression.scores": "zoo.scoring.regression",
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
# Names that have left a module or were renamed, under the module's current path.
# A value is the module that has the name now, or `module:new_name`.
MOVED_NAMES = {
    "zoo.runtime.events.detectors": {"CompanyDetector": "zoo.runtime.events.detectors:RescoredDetector"},
    "zoo.runtime.events.timeline.boxes": {"CLEARLY_HEARD": "zoo.runtime.events.timeline.boxes:CLEAR_FROM"},
    "zoo.runtime.events.timeline.frames": {"runs_of": "zoo.signals.events.stretches"},
    "zoo.runtime.events.timeline.quality": {
        "REMEMBERED": "zoo.runtime.events.timeline.quality:HISTORY_EVENTS",
        "SUREST": "zoo.runtime.events.timeline.quality:MAX_CONFIDENCE",
        "UNLIKE": "zoo.runtime.events.timeline.quality:CYCLE_LOG_SCALE",
    },
    "zoo.runtime.events.timeline.rescoring": {
        "Company": "zoo.runtime.events.timeline.rescoring:ContextRescoring"
    },
    "zoo.data.events.augment.basic": {
        "WHITE_NOISE_SAMPLES": "zoo.data.synthesis.noise",
        "coloured_noise": "zoo.data.synthesis.noise",
        "looped": "zoo.data.synthesis.noise",
        "white_noise": "zoo.data.synthesis.noise",
    },
    "zoo.data.events.augment.filters": {
        "Section": "zoo.data.synthesis.filters",
        "peak": "zoo.data.synthesis.filters",
    },
    "zoo.data.events.augment.surroundings": {
        "Impostors": "zoo.data.events.augment.surroundings:HardNegatives"
    },
    "zoo.data.events.clips": {"LoadTake": "zoo.data.events.clips:LoadAudio"},
    "zoo.data.events.field.effects": {"Among": "zoo.data.events.field.effects:WithNoise"},
    "zoo.data.events.labelled_audio": {"Take": "zoo.data.events.labelled_audio:LabelledAudio"},
    "zoo.data.events.module": {
        "OPEN_TAKES": "zoo.data.events.module:MAX_OPEN_FILES",
        "TAUGHT_SHARE": "zoo.data.events.module:PSEUDO_LABEL_SHARE",
    },
    "zoo.data.events.pseudo_labels": {"Lessons": "zoo.data.events.pseudo_labels:PseudoLabeller"},
    "zoo.data.events.teacher": {
        "DOUBT_SHARE": "zoo.data.events.teacher:UNCERTAIN_FROM",
        "Lesson": "zoo.data.events.teacher:PseudoLabelled",
        "OWN_THRESHOLD": "zoo.data.events.teacher:SELF_TRAINING_THRESHOLD",
        "lessons_of": "zoo.data.events.teacher:pseudo_labelled_segments",
    },
    "zoo.data.module": {"START_METHOD": "zoo.data.batches"},
    "zoo.data.rate.module": {
        "OPEN_TAKES": "zoo.data.rate.module:MAX_OPEN_FILES",
        "SMALL_TAKES": "zoo.data.rate.module:MAX_IN_MEMORY",
        "TRACING": "zoo.data.rate.module:TRACES_VERSION",
    },
    "zoo.data.rate.sound_augmentation": {"SoundScenes": "zoo.data.rate.sound_augmentation:SoundAugmentation"},
    "zoo.data.rate.traced_recording": {"RateTake": "zoo.data.rate.traced_recording:TracedRecording"},
    "zoo.data.rate.windows": {"Variation": "zoo.data.rate.windows:TraceAugmentation"},
    "zoo.data.synthesis.barn": {"reverberate": "zoo.data.synthesis.filters"},
    "zoo.io.labels.rows": {
        "Columns": "zoo.io.labels.plain_tables",
        "is_label_header": "zoo.io.labels.plain_tables",
        "table_intervals": "zoo.io.deprecated",
    },
    "zoo.io.sensors.wearables.empatica": {
        "APPLE_DETAILS": "zoo.io.sensors.wearables.apple_watch",
        "is_apple_ecg": "zoo.io.sensors.wearables.apple_watch",
        "read_apple_ecg": "zoo.io.sensors.wearables.apple_watch",
    },
    "zoo.io.sensors.wearables.shimmer": {
        "POLAR_NAMES": "zoo.io.sensors.wearables.polar",
        "XSENS_CLOCK": "zoo.io.sensors.wearables.xsens",
        "XSENS_UNITS": "zoo.io.sensors.wearables.xsens",
        "export_channels": "zoo.io.deprecated",
        "is_export_header": "zoo.io.deprecated",
        "is_polar_flow": "zoo.io.sensors.wearables.polar",
        "is_xsens_dot": "zoo.io.sensors.wearables.xsens",
        "read_polar_flow": "zoo.io.sensors.wearables.polar",
        "read_xsens_dot": "zoo.io.sensors.wearables.xsens",
    },
    "zoo.io.sensors.wearables.sports_watches": {"heart_rates": "zoo.io.deprecated"},
    "zoo.models.base": {
        "Exhibit": "zoo.report.interpretation:Interpretation",
        "LearnedSpectrogram": "zoo.report.interpretation",
    },
    "zoo.models.callbacks": {"USUAL_PATIENCE": "zoo.models.defaults"},
    "zoo.models.optimisation": {"ADAMW": "zoo.models.defaults", "ONE_CYCLE": "zoo.models.defaults"},
    "zoo.models.rate.network": {"BeliefNetwork": "zoo.models.rate.network:PosteriorNetwork"},
    "zoo.models.safe_loading": {"check_trusted": "zoo.models.safe_loading:check_safe_to_build"},
    "zoo.runtime.plot": {
        "DRAWN": "zoo.runtime.series:USUAL_TABLES",
        "NOT_DRAWN": "zoo.runtime.series:NO_QUANTITIES",
    },
    "zoo.scoring.direction": dict.fromkeys(["HIGHER_IS_BETTER", "NEVER_NEGATIVE"], "zoo.plugins.tables"),
    "zoo.report.herd": {"pen_figure": "zoo.report.herd_figures"},
    "zoo.report.interpretation": {"Exhibit": "zoo.report.interpretation:Interpretation"},
    "zoo.runs.single.results": {"exhibit_sections": "zoo.runs.single.results:interpretation_sections"},
    "zoo.runtime.prediction": {"UNITS": "zoo.io.numbers", "in_words": "zoo.io.numbers"},
    "zoo.runtime.predictor": {"PREDICTORS": "zoo.plugins.tables"},
    "zoo.runtime.rate.estimators": {
        "SUREST": "zoo.runtime.rate.estimators:EPSILON",
        "calibrated": "zoo.runtime.rate.estimators:platt_scaled",
    },
    "zoo.signals.rate.evidence": {"rates_from_belief": "zoo.signals.rate.posterior:rates_from_posterior"},
    "zoo.signals.rate.heartbeats": {"UNLIKE": "zoo.signals.rate.heartbeats:MAX_SHAPE_SPREAD"},
    "zoo.signals.rate.posterior": {
        "chance_of_being_right": "zoo.signals.rate.posterior:mass_within_tolerance",
        "rates_from_belief": "zoo.signals.rate.posterior:rates_from_posterior",
    },
    "zoo.signals.rate.views": {"EVENING_OUT": "zoo.signals.rate.views:MEAN_NORMALISATION"},
    "zoo.tasks.base": {"TASKS": "zoo.plugins.tables"},
    "zoo.tasks.events.field": {
        "LONGEST_TAKE_S": "zoo.tasks.events.field:MAX_EXCERPT_S",
        "MOST_TAKES": "zoo.tasks.events.field:MAX_RECORDINGS",
        "detecting": "zoo.tasks.events.field:candidate_finder",
    },
    "zoo.tasks.events.quality": {
        "FALSE_TO_REAL": "zoo.scoring.calibration:NEGATIVE_WEIGHT",
        "PULL": "zoo.scoring.calibration:PRIOR_PRECISION",
        "USUAL": "zoo.tasks.events.quality:PRIOR",
        "chances": "zoo.tasks.events.quality:qualities_of",
    },
    "zoo.tasks.rate.coverage": {"error_curve": "zoo.tasks.rate.coverage:risk_coverage_curve"},
    "zoo.tasks.regression.intervals": {
        "FEWEST_DEGREES": "zoo.scoring.intervals",
        "interval_scores": "zoo.scoring.intervals",
    },
    "zoo.tasks.rate.quality": {
        "AS_STATED": "zoo.tasks.rate.quality:IDENTITY",
        "BREATHLESS_TO_REAL": "zoo.scoring.calibration:NEGATIVE_WEIGHT",
        "LEAST_SLOPE": "zoo.tasks.rate.quality:MIN_SLOPE",
        "PULL": "zoo.scoring.calibration:PRIOR_PRECISION",
        "fit_chance": "zoo.tasks.rate.quality:fit_platt",
    },
}
# Config keys. An old key works on the command line, in users' YAML files and in stored runs.
RENAMED_KEYS: dict[str, str] = {
    "data.hearings": "data.echo_factor",
    "model.company": "model.context_rescoring",
    "data.taught_share": "data.pseudo_label_share",
}
# Arguments, attributes and methods, under the current name of a class that has `@keeps_old_names`.
# A renamed function takes its old arguments when it is called by its old name.
RENAMED_MEMBERS: dict[str, dict[str, str]] = {
    "zoo.runtime.events.detectors.RescoredDetector": {"company": "rescoring"},
    "zoo.runtime.events.timeline.quality.RateQuality": {"chance": "probability"},
    "zoo.data.events.clips.RandomClips": {"hearings": "echo_factor"},
    "zoo.data.events.module.AudioData": {
        "hearings": "echo_factor",
        "is_taught": "uses_pseudo_labels",
        "refuse_teaching": "refuse_pseudo_labels",
        "take": "load",
        "taught_share": "pseudo_label_share",
    },
    "zoo.data.rate.module.RateData": {"take": "load"},
    "zoo.data.rate.windows.RateWindows": {"take": "load"},
    "zoo.models.events.network.AudioNetwork": {"company": "context_rescoring"},
    "zoo.models.base.Model": {"exhibits": "interpretation"},
    "zoo.runs.single.results.interpretation_sections": {"exhibits": "learned"},
    "zoo.runtime.rate.estimators.RateEstimator": {"chance": "platt"},
    "zoo.runtime.rate.estimators.platt_scaled": {"chance": "platt"},
    "zoo.signals.rate.posterior.mass_within_tolerance": {"belief": "posterior"},
    "zoo.signals.rate.posterior.rates_from_posterior": {"belief": "posterior"},
    "zoo.tasks.rate.coverage.risk_coverage_curve": {"trust": "confidence"},
}


def current_module(name: str) -> str:
    while name in MOVED and name != (moved := MOVED[name]):
        name = moved
    return name


def current_name(name: str) -> str:
    """A class's dotted name as it is spelt today."""
    module, _, attribute = name.rpartition(".")
    module = current_module(module)
    if attribute in MOVED_NAMES.get(module, ()):
        module, _, renamed = MOVED_NAMES[module][attribute].partition(":")
        module, attribute = current_module(module), renamed or attribute
    return f"{module}.{attribute}" if module else name


def current_key(key: str) -> str:
    """A dotted config key as it is spelt today."""
    for old, new in RENAMED_KEYS.items():
        if key == old or key.startswith(f"{old}."):
            return new + key.removeprefix(old)
    return key


def with_current_targets(settings: Any, path: str = "") -> Any:
    """A copy of plain settings in which each key and each `_target_` has its current name."""
    if isinstance(settings, list):
        return [with_current_targets(item, path) for item in settings]
    if not isinstance(settings, dict):
        return settings
    current = {key: with_current_targets(value, f"{path}.{key}") for key, value in settings.items()}
    if isinstance(current.get("_target_"), str):
        current["_target_"] = current_name(current["_target_"])
    for old, new in RENAMED_KEYS.items():
        group, _, key = old.rpartition(".")
        # An old key overrules the new key's default. Null asked for that default.
        if path.endswith(f".{group}") and (value := current.pop(key, None)) is not None:
            current[new.rpartition(".")[2]] = value
    return current


def keeps_old_names(cls: Class) -> Class:
    """Lets callers and subclasses go on using the names that RENAMED_MEMBERS lists for this class."""
    renamed, initialise = RENAMED_MEMBERS[f"{cls.__module__}.{cls.__name__}"], cls.__init__  # type: ignore[misc]

    @wraps(initialise)
    def initialise_with_old_arguments(self: Any, *arguments: Any, **keywords: Any) -> None:
        old = {renamed[key]: keywords.pop(key) for key in renamed if key in keywords}
        initialise(self, *arguments, **keywords | {k: v for k, v in old.items() if v is not None})

    def adopt_old_overrides(subclass: Any, **keywords: Any) -> None:
        super(cls, subclass).__init_subclass__(**keywords)  # type: ignore[arg-type]
        for old in renamed.keys() & vars(subclass).keys():
            setattr(subclass, renamed[old], vars(subclass)[old])

    for old, new in renamed.items():
        setattr(cls, old, _Alias(new))
    if initialise is not object.__init__:
        cls.__init__ = initialise_with_old_arguments  # type: ignore[misc]
    cls.__init_subclass__ = classmethod(adopt_old_overrides)  # type: ignore[assignment,method-assign]
    return cls


class _Alias:
    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None:
            return getattr(owner, self.name, self)
        # A subclass that overrides the old method and calls it through super() must not reach itself.
        for base in owner.__mro__:
            if self.name in vars(base) and list(vars(base).values()).count(vars(base)[self.name]) == 1:
                found = vars(base)[self.name]
                return found.__get__(instance, owner) if callable(found) else getattr(instance, self.name)
        return getattr(instance, self.name)

    def __set__(self, instance: Any, value: Any) -> None:
        setattr(instance, self.name, value)


def _with_old_arguments(function: Any, renamed: dict[str, str]) -> Any:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{renamed.get(key, key): value for key, value in keywords.items()})

    return call


def _old_name(module: str, name: str) -> Any:
    """The `__getattr__` of a module in MOVED_NAMES, or of a package that was a module once."""
    if name in MOVED_NAMES.get(module, ()):
        home, _, attribute = current_name(f"{module}.{name}").rpartition(".")
        found = getattr(import_module(home), attribute)
        renamed = RENAMED_MEMBERS.get(f"{home}.{attribute}")
        return _with_old_arguments(found, renamed) if renamed and not isinstance(found, type) else found
    # `from package import submodule` asks here first, and must not import anything else for it.
    is_private = name.startswith("__") and name != "__all__"
    if module not in MOVED or is_private or PathFinder.find_spec(name, sys.modules[module].__path__):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    successor = import_module(current_module(module))
    if name == "__all__":
        return [each for each in vars(successor) if not each.startswith("_")]
    return getattr(successor, name)


def moved_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` that serves a module's old names."""
    return partial(_old_name, module)


def former_names(package: str) -> Callable[[str], Any]:
    return moved_names(package)


def _module_with_old_names(spec: ModuleSpec) -> ModuleType:
    module = ModuleType(spec.name)
    vars(module)["__getattr__"] = moved_names(spec.name)
    return module


class _Finder(MetaPathFinder, Loader):
    """Makes an old path another name of the very same module, and gives modules their old names."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in MOVED and name not in MOVED_NAMES:
            return None
        parent = name.rpartition(".")[0]
        # Under a package's old path lie the new one's files, which must not be imported a second time.
        spec = PathFinder.find_spec(name, path) if sys.modules[parent].__name__ == parent else None
        if spec is None or spec.origin is None:  # a folder without source is only a stale __pycache__
            return ModuleSpec(name, self) if name in MOVED else None
        spec.loader.create_module = _module_with_old_names  # type: ignore[union-attr,method-assign]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(current_module(module.__name__))


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _Finder())
