"""CLIE, NeuroKit2 and a constant on the same windows, by five folds of subjects: python -m benchmarks.rate

The network's figures on these folds and windows come from `zoo train -m experiment=rate_tcn fold=0,1,2,3,4`.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from hydra import compose, initialize_config_module

from benchmarks.timing import Row, real_data, show
from zoo.cli.console import print_table
from zoo.data.rate.estimates import estimate_windows
from zoo.data.rate.module import RateData
from zoo.data.rate.references import Impedance, mean_rates
from zoo.data.recordings import Recording
from zoo.data.splits import KFold
from zoo.errors import DataWarning
from zoo.io.sensors.files import read_signals
from zoo.progress import track
from zoo.runs.build import build
from zoo.runtime.rate.inputs import read_channels
from zoo.tasks.rate.coverage import error_scores

FOLDS, T_95 = 5, 2.776  # Student's t for five folds
AIMS = {"bidmc": "1.5", "dogs": "0.9"}
NEUROKIT_RATE = 25  # of the beat intervals that it is given

Series = tuple[np.ndarray, float]  # a rate at each sample from time 0, and the sample rate


def neurokit_from_ecg(recording: Recording) -> Series:
    import neurokit2 as nk

    ecg = read_signals(recording.path)["II"]
    rate = round(ecg.sample_rate)
    peaks = nk.ecg_peaks(nk.ecg_clean(ecg.values, rate), rate)[1]["ECG_R_Peaks"]
    return _neurokit_rate(nk.signal_rate(peaks, rate, desired_length=len(ecg.values)), rate)


def neurokit_from_beats(recording: Recording) -> Series:
    import neurokit2 as nk

    beats_s = read_channels(recording.path, {"beat_time_s": "beats"})["beat_time_s"].times_s
    peaks = np.unique(np.round(beats_s * 100).astype(int))
    heart_rate = nk.signal_rate(peaks, 100, desired_length=peaks[-1] + 1)
    return _neurokit_rate(heart_rate[:: 100 // NEUROKIT_RATE], NEUROKIT_RATE)


def _neurokit_rate(heart_rate: np.ndarray, sample_rate: int) -> Series:
    import neurokit2 as nk

    wave = nk.rsp_clean(nk.ecg_rsp(heart_rate, sample_rate), sample_rate)
    return np.asarray(nk.rsp_rate(wave, sampling_rate=sample_rate)), sample_rate


def averaged(
    data: RateData, recordings: Sequence[Recording], rates_of: Callable[[Recording], Series]
) -> np.ndarray:
    """A rate series' mean over each scored window."""
    means, half_s = [], data.preset.window_s / 2
    for recording in track(recordings, "NeuroKit2"):
        with warnings.catch_warnings(action="ignore"):
            rates, sample_rate = rates_of(recording)
        for centre_s in data.scored_windows(recording)[:, 0]:
            first, stop = (max(0, round((centre_s + side) * sample_rate)) for side in (-half_s, half_s))
            means.append(rates[first:stop].mean())
    return np.array(means)


def from_impedance(data: RateData, recordings: Sequence[Recording]) -> np.ndarray:
    spans_of = partial(Impedance(endings=[], channel="RESP").spans, preset=data.preset, reading=data.reading)
    window_s = data.preset.window_s
    return np.concatenate(
        [mean_rates(spans_of(r), data.scored_windows(r)[:, 0], window_s) for r in recordings]
    )


def scores_by_fold(name: str) -> pd.DataFrame:
    """Nothing here is fitted but the constant, which comes from each fold's training subjects."""
    with initialize_config_module("zoo.conf", version_base="1.3"):
        config = compose("train", ["experiment=rate_clie", f"data={name}", f"data.root='{real_data(name)}'"])
    data, rows = build(config, "data"), []
    for fold in range(FOLDS):
        data.divide(KFold(fold=fold, folds=FOLDS))
        spec, test = data.spec(), data.split.test
        clie = estimate_windows(spec.using("clie"), None, data, test)
        others = {"constant": spec.parameters["constant_rate_per_min"]}
        if find_spec("neurokit2"):
            others["NeuroKit2"] = averaged(
                data, test, neurokit_from_ecg if name == "bidmc" else neurokit_from_beats
            )
        if name == "bidmc":
            others["impedance reference"] = from_impedance(data, test)
        tables = {
            "CLIE": clie,
            "CLIE as published": estimate_windows(spec.using("clie_published"), None, data, test),
        }
        tables |= {method: clie.assign(rate_per_min=rates) for method, rates in others.items()}
        for method, windows in tables.items():
            scores = error_scores(windows.dropna().assign(accepted=True))
            half_mae = np.nan if method in others else scores["half_mae"]  # the others have no quality
            rows.append(
                {"method": method, "windows": scores["windows"], "MAE": scores["mae"], "half MAE": half_mae}
            )
    return pd.DataFrame(rows)


def run() -> list[Row]:
    rows = []
    for name in filter(real_data, AIMS):
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # once for each fold otherwise
            folds = scores_by_fold(name).groupby("method", sort=False)
        errors = folds[["MAE", "half MAE"]]
        table = errors.mean().join((T_95 * errors.sem()).add_suffix(" +-")).join(folds["windows"].sum())
        print_table(f"{name}: breaths per minute, mean and 95 % interval over folds", table.reset_index())
        mae = table["MAE"].to_dict()
        if "impedance reference" in mae:
            rows.append(
                Row(
                    f"{name}: impedance against marks",
                    mae.pop("impedance reference"),
                    unit="MAE /min",
                    aim="0.7",
                )
            )
        ours = mae.pop("CLIE")
        rows += [
            Row(f"{name}: CLIE", ours, other, theirs, "MAE /min", AIMS[name]) for other, theirs in mae.items()
        ]
    return rows


if __name__ == "__main__":
    show(run(), "Respiratory rate")
