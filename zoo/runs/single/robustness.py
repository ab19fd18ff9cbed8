"""Scoring a run on noisier and narrower copies of its recordings."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from omegaconf import DictConfig, OmegaConf

from zoo.data.events.degrading import AddedNoise, Degradation, LowRateCopy
from zoo.data.events.module import AudioData
from zoo.data.module import ZooData
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.files import find_files
from zoo.report.page import Section
from zoo.report.robustness import snr_curves
from zoo.runs.single.scored import ScoredModel
from zoo.tasks.base import prefixed
from zoo.tasks.events.report import BASELINE_ROW


def degradations(run: ScoredModel, options: DictConfig) -> dict[str, Degradation]:
    """What the options ask for, by the prefix of its metrics."""
    levels_db = list(options.snr_db) if OmegaConf.is_list(options.snr_db) else [options.snr_db]
    if not all(isinstance(level, int | float) for level in levels_db):
        raise UserError("snr_db= takes numbers, as in snr_db=[20,10,0].")
    if bool(levels_db) != bool(options.noise):
        raise UserError("A noise sweep needs both snr_db=[20,10,0] and noise=FOLDER.")
    if (levels_db or options.resample_to) and run.spec.task != "events":
        raise UserError(f"snr_db= and resample_to= are for audio, but {run.name} reads other sensors.")
    chosen: dict[str, Degradation] = {}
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
    run: ScoredModel, data: ZooData, recordings: Sequence[Recording], chosen: dict[str, Degradation]
) -> tuple[dict[str, float], pd.DataFrame, Section]:
    """Metrics by degradation, their summary, and the report's section."""
    assert isinstance(data, AudioData)
    metrics: dict[str, float] = {}
    tables, by_snr = [], {}
    for name, degradation in chosen.items():
        assessment = run.task.assess(run.spec, run.graph, data.degraded(degradation), recordings)
        metrics |= prefixed(name, assessment.metrics)
        # The metronome hears nothing, so its row would be the same for every copy.
        tables.append(assessment.summary[assessment.summary["detector"] != BASELINE_ROW].copy())
        tables[-1].insert(0, "audio", name.replace("_", " "))
        if isinstance(degradation, AddedNoise):
            by_snr[degradation.snr_db] = assessment.metrics
    table = pd.concat(tables, ignore_index=True)
    text = "The SNR compares the power of a whole recording with that of the noise. Thresholds stay frozen."
    return (
        metrics,
        table,
        Section("Robustness", text, [table], [snr_curves(by_snr, run.spec.classes)] if by_snr else []),
    )


def _unheard_sounds(run: ScoredModel, folder: Path) -> list[Path]:
    """Noise that it or an ancestor trained on would flatter it, and is left out."""
    sounds = find_files(folder, AUDIO_SUFFIXES) if folder.is_dir() else []
    if not (unheard := [path for path in sounds if not run.lineage.has_learned_from(path)]):
        raise UserError(f"noise={folder} is not a folder with audio that the run has not trained on.")
    return unheard
