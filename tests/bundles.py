"""Bundles and sounds for the tests of the runtime and the exporter."""

import json
from dataclasses import asdict
from functools import cache

import numpy as np
import pandas as pd

from tests.support import zoo
from zoo.runtime.bundle import digest_of
from zoo.runtime.spec import Spec

# Just enough training to find breaths, so that a comparison of events compares something.
SMALL_TCN = ("breath_tcn", "trainer.limit_train_batches=25")
LOUDNESS = Spec(
    "events",
    8000,
    ["audio"],
    ["inhale", "exhale"],
    "envelope",
    {
        "periodic": True,
        "hop": 160,
        "clip": {"before": 32_000, "core": 32_000, "after": 32_000},
        "rules": {"min_duration_s": 0.1, "max_gap_s": 0.04},
        "envelope": {"level": 0.3, "smoothing_frames": 3, "classes_by_loudness": [0, 1]},
    },
    {"inhale": 0.5, "exhale": 0.5},
)


def write_bundle(folder, spec=LOUDNESS):
    """A bundle of parameters alone, which needs no training."""
    manifest = {"format_version": 1, "name": "loudness", **asdict(spec), "checksums": {}}
    manifest["checksums"]["bundle.json"] = digest_of(manifest)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "bundle.json").write_text(json.dumps(manifest))
    return folder


def edit_manifest(folder, **changes):
    path = folder / "bundle.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@cache
def exported(run):
    """A run's bundle, made once. Tests that change it take a copy."""
    out = run.with_name("shared bundle")
    assert zoo("export", f"run='{run}'", f"out='{out}'") == 0
    return out


def breaths(duration_s=16.0, sample_rate=8000, cycle_s=4.0):
    """A soft inhale from 0.5 to 1.5 s and a loud exhale from 2 to 3 s of every four, scaled to the cycle."""
    phase = np.arange(round(duration_s * sample_rate)) / sample_rate % cycle_s * 4 / cycle_s
    gain = 0.001 + 0.03 * (abs(phase - 1) < 0.5) + 0.2 * (abs(phase - 2.5) < 0.5)
    return (gain * np.random.default_rng(0).normal(size=len(phase))).astype(np.float32)


def joined(predictions):
    """The tables of a stream's predictions, in the order in which `predict` gives their rows."""
    tables = {name: pd.concat([each.tables[name] for each in predictions]) for name in predictions[0].tables}
    return {name: table.sort_values(list(table), ignore_index=True) for name, table in tables.items()}
