"""A network's input features, made from a window of traces. `data.view` names the kind."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from zoo.errors import UserError
from zoo.extras import needing
from zoo.signals.rate.kinds import AUDIO, BANDS, SILENCE_DB, rows_of
from zoo.signals.rate.presets import Preset

EVIDENCE, HEART_EVIDENCE, WAVES = VIEWS = ("evidence", "heart_evidence", "waves")
RANGE_DB = 75.0  # below the loudest band: in a stethoscope, the breath can lie that far under the heart
MEAN_NORMALISATION = 0.8  # the share of each band's mean level that is subtracted

View = Callable[[np.ndarray], np.ndarray]  # [windows, traces, samples] in; all zero out where nothing moves


def view_named(name: str, preset: Preset, kinds: Mapping[str, str]) -> View:
    if name not in VIEWS:
        raise UserError(f"There is no view {name!r}. Choose from {', '.join(VIEWS)}.")
    if name == WAVES:
        return partial(waves, kinds=kinds)
    with needing("This model"):
        from zoo.signals.rate.evidence import evidence, heart_evidence
    if name == EVIDENCE:
        return partial(evidence, preset=preset)
    return partial(heart_evidence, preset=preset, kinds=kinds)


def waves(windows: np.ndarray, kinds: Mapping[str, str]) -> np.ndarray:
    """The normalised traces with gaps set to 0, then a mask for each channel: 1 where it is present."""
    result = np.zeros((len(windows), windows.shape[1] + len(kinds), windows.shape[2]), np.float32)
    for index, (name, rows) in enumerate(rows_of(kinds).items()):
        own, out = windows[:, rows], result[:, rows]
        there = (_level_sound if kinds[name] == AUDIO else _level_sensor)(own, out)
        result[:, windows.shape[1] + index] = there
    return result


def _level_sound(traces: np.ndarray, out: np.ndarray) -> np.ndarray:
    known = np.isfinite(traces)
    there, out[:, :BANDS] = known.any(axis=1), 2 * SILENCE_DB  # for a band that training has dropped
    np.copyto(out, traces, where=known, casting="same_kind")
    weights = (there / np.maximum(there.sum(axis=1, keepdims=True), 1)).astype(np.float32)[..., None]
    levels_db = out[:, :BANDS]
    loudest_db = np.where(there, levels_db.max(axis=1), -np.inf)
    # Near the loudest moments, as long silences would pull a mean down without limit.
    top_db = np.sort(loudest_db)[np.arange(len(there)), -1 - there.sum(axis=1) // 4][:, None, None]
    there &= (loudest_db.max(axis=1) > np.where(there, loudest_db, np.inf).min(axis=1) + 1e-3)[:, None]
    levels_db -= np.where(np.isfinite(top_db), top_db, 0)
    np.clip(levels_db, -RANGE_DB, RANGE_DB / 2, out=levels_db)
    levels_db -= MEAN_NORMALISATION * (levels_db @ weights)
    levels_db *= 0.1
    out *= there[:, None]
    return there


def _level_sensor(traces: np.ndarray, out: np.ndarray) -> np.ndarray:
    there = np.isfinite(traces)
    counts = np.maximum(there.sum(axis=2, keepdims=True), 1)
    centred = np.where(there, traces - np.nansum(traces, axis=2, keepdims=True) / counts, 0)
    out[:] = 3 * np.tanh(centred / (4 * np.abs(centred).sum(axis=2, keepdims=True) / counts + 1e-300))
    return there.any(axis=1)
