"""The data, the network and the scoring of the task."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from torch import Tensor, nn

from repetitions.predictor import CHANNEL, SAMPLE_RATE, STEPS, network_input, read_set
from zoo import Assessment, Calibration, Graph, Network, Recording, Spec, Task, ZooData, find_recordings


@dataclass(frozen=True)
class SimulatedSets:
    subjects: int

    def write(self, folder: Path) -> None:
        rng, rows = np.random.default_rng(0), []
        for number in range(8 * self.subjects):
            count, name = rng.integers(3, 9), f"set{number}.csv"
            times_s = np.arange(0, count * rng.uniform(1.5, 3), 0.02)
            lift = np.sin(2 * np.pi * count * times_s / times_s[-1]) + rng.normal(0, 0.1, len(times_s))
            pd.DataFrame({"time_s": times_s, CHANNEL: lift}).round(3).to_csv(folder / name, index=False)
            rows.append({"file": name, "subject": f"s{number % self.subjects}", "repetitions": count})
        pd.DataFrame(rows).to_csv(folder / "recordings.csv", index=False)


def count_of(recording: Recording) -> int:
    return int(recording.columns["repetitions"])


class SetData(ZooData):
    def recordings(self) -> list[Recording]:
        return find_recordings(self.root, [".csv"])

    def spec(self) -> Spec:
        return Spec("repetitions", sample_rate=SAMPLE_RATE, channels=[CHANNEL])

    def dataset(self, part: str, epoch: int) -> Any:
        return [(network_input(read_set(each.path)), np.float32(count_of(each))) for each in self.split[part]]


class Counter(Network):
    """[batch, 1, STEPS] -> [batch]"""

    def __init__(self, spec: Spec, *, width: int, **training: Any) -> None:
        super().__init__(spec.using("counter"), **training)
        self.layers = nn.Sequential(
            nn.Conv1d(1, width, 9, padding=4),
            nn.ReLU(),
            nn.AvgPool1d(STEPS),
            nn.Flatten(),
            nn.Linear(width, 1),
        )

    def forward(self, samples: Tensor) -> Tensor:
        return 10 * self.layers(samples)[:, 0]

    def loss(self, batch: Any) -> Tensor:
        samples, counts = batch
        return nn.functional.mse_loss(self(samples), counts)


class CountingTask(Task):
    def calibrate(self, spec: Spec, graph: Graph | None, data: SetData) -> Calibration:
        usual = np.median([count_of(each) for each in data.split.train])
        return Calibration(spec.using(spec.method, usual_count=round(float(usual))))

    def assess(
        self, spec: Spec, graph: Graph | None, data: SetData, recordings: Sequence[Recording]
    ) -> Assessment:
        predictions = {each.name: self.predict(spec, graph, data, each) for each in recordings}
        found = np.array([each.to_dataframe().repetitions[0] for each in predictions.values()])
        true = np.array([count_of(each) for each in recordings])
        model, baseline = (
            {"exact_share": np.mean(counts == true), "count_error": np.mean(abs(counts - true))}
            for counts in (found, spec.parameters["usual_count"])
        )
        metrics = model | {f"baseline/{key}": value for key, value in baseline.items()}
        summary = pd.DataFrame([{"count": "model"} | model, {"count": "the usual one"} | baseline])
        return Assessment(metrics, summary, predictions, sections=list)
