"""From a recording of one set to its count. A device runs this, so it imports no torch."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo import Prediction, Predictor, Reading, Stream, UserError, read_signals

CHANNEL = "acc_z"
STEPS = 128


def network_input(path: Path, reading: Reading | None = None) -> tuple[np.ndarray, float]:
    """The set stretched to [1, STEPS], whatever its pace, and its length in seconds."""
    if not (channel := read_signals(path, reading).get(CHANNEL)):
        raise UserError(f"{path} has no column {CHANNEL}.")
    times_s = np.linspace(channel.times_s[0], channel.times_s[-1], STEPS)
    samples = np.interp(times_s, channel.times_s, channel.values)
    return (samples - samples.mean()).astype(np.float32)[None], float(times_s[-1])


class CountPredictor(Predictor):
    def inputs_in(self, folder: Path) -> list[Path]:
        return sorted(path for path in folder.rglob("*.csv") if path.name != "recordings.csv")

    def predict(self, source: Any, reading: Reading | None = None, **options: Any) -> Prediction:
        if given := [name for name, value in options.items() if value is not None]:
            raise UserError(f"Counting has no option {given[0]}.")
        assert self.graph
        samples, end_s = network_input(Path(source), reading)
        count = round(float(self.graph(samples[None])[0]))
        return Prediction({"count": pd.DataFrame({"time_s": [end_s], "repetitions": [count]})})

    def stream(self, *arguments: Any, **options: Any) -> Stream:
        raise UserError("A set is counted as a whole. Give its file.")
