"""Scoring a run on worse copies of its recordings: noisier, narrower, or with a sensor askew."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from hydra.utils import get_class
from omegaconf import DictConfig

from zoo.data.events.degrading import AddedNoise, Degradation, LowRateCopy
from zoo.data.events.module import AudioData
from zoo.data.module import ZooData
from zoo.data.recordings import Recording
from zoo.data.regression.askew import Askew
from zoo.data.regression.module import SessionData
from zoo.data.signals.augment import Turned, devices_of
from zoo.data.signals.module import SignalData
from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.files import find_files
from zoo.report.page import Section
from zoo.report.robustness import snr_curves
from zoo.runs.single.scored import ScoredModel
from zoo.signals.regression.sensors import imu_of
from zoo.tasks.base import prefixed


def degradations(run: ScoredModel, options: DictConfig) -> dict[str, Degradation | Askew | Turned]:
    """What the options ask for, by the prefix of its metrics."""
    kind = get_class(run.config.data._target_)
    levels_db, angles_deg = (
        _numbers(options, "snr_db", "[20,10,0]"),
        _numbers(options, "askew_deg", "[15,30]"),
    )
    has_axes = (
        any(map(imu_of, run.spec.channels))
        if issubclass(kind, SessionData)
        else devices_of(tuple(run.spec.channels))
    )
    if angles_deg and not (has_axes and issubclass(kind, SessionData | SignalData)):
        raise UserError(f"askew_deg= turns IMUs, but {run.name} reads none.")
    if bool(levels_db) != bool(options.noise):
        raise UserError("A noise sweep needs both snr_db=[20,10,0] and noise=FOLDER.")
    if (levels_db or options.resample_to) and not issubclass(kind, AudioData):
        raise UserError(f"snr_db= and resample_to= are for audio events, but {run.name} finds none.")
    turned = Askew if issubclass(kind, SessionData) else Turned
    chosen: dict[str, Any] = {f"askew_{angle:g}_deg": turned(angle) for angle in angles_deg}
    if levels_db:
        sounds = _unheard_sounds(run, Path(str(options.noise)).expanduser())
        chosen |= {
            f"snr_{level:g}_db": AddedNoise(sounds, level) for level in sorted(levels_db, reverse=True)
        }
    if options.resample_to is not None:
        if not isinstance(options.resample_to, int) or options.resample_to < 1000:
            raise UserError("resample_to= takes a sample rate of 1000 Hz or more.")
        chosen[f"copy_at_{options.resample_to}_hz"] = LowRateCopy(options.resample_to)
    return chosen


def assess_degraded(
    run: ScoredModel, data: ZooData, recordings: Sequence[Recording], chosen: Mapping[str, Any]
) -> tuple[dict[str, float], pd.DataFrame, Section]:
    """Metrics by degradation, their summary, and the report's section."""
    assert isinstance(data, AudioData | SessionData | SignalData)
    metrics: dict[str, float] = {}
    tables, by_snr = [], {}
    for name, degradation in chosen.items():
        assessment = run.task.assess(run.spec, run.graph, data.degraded(degradation), recordings)
        metrics |= prefixed(name, assessment.metrics)
        tables.append(assessment.summary.drop(index=assessment.baseline_rows))  # the same for every copy
        tables[-1].insert(0, "audio" if isinstance(data, AudioData) else "sensors", name.replace("_", " "))
        if isinstance(degradation, AddedNoise):
            by_snr[degradation.snr_db] = assessment.metrics
    table = pd.concat(tables, ignore_index=True)
    text = (
        "Thresholds stay frozen."
        + bool(by_snr) * " The SNR compares the power of a whole recording with the noise's."
    )
    return (
        metrics,
        table,
        Section("Robustness", text, [table], [snr_curves(by_snr, run.spec.classes)] if by_snr else []),
    )


def _numbers(options: DictConfig, key: str, example: str) -> list[float]:
    given = options.get(key, [])
    numbers = list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    if not all(isinstance(each, int | float) for each in numbers):
        raise UserError(f"{key}= takes numbers, as in {key}={example}.")
    return numbers


def _unheard_sounds(run: ScoredModel, folder: Path) -> list[Path]:
    """Noise that it or an ancestor trained on would flatter it, and is left out."""
    sounds = find_files(folder, AUDIO_SUFFIXES) if folder.is_dir() else []
    if not (unheard := [path for path in sounds if not run.lineage.has_learned_from(path)]):
        raise UserError(f"noise={folder} is not a folder with audio that the run has not trained on.")
    return unheard
