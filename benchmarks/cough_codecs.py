"""A cough run's test subjects through each codec: python -m benchmarks.cough_codecs RUN"""

import sys

import numpy as np

from benchmarks.timing import Row, show
from zoo.data.audio import AudioData
from zoo.data.augment import coloured_noise
from zoo.data.channel import CODECS, Codec
from zoo.runs.trained import TrainedRun


def recalls(folder: str) -> list[Row]:
    trained, rows = TrainedRun.open(folder), []
    data = trained.own_data()
    assert isinstance(data, AudioData)
    with_coughs = [recording for recording in data.split.test if data.events(recording)]
    for name in CODECS:
        codec, rng = Codec(codecs=[name]), np.random.default_rng(0)
        coded = data.degraded(lambda _, take: codec(take, rng, coloured_noise))  # noqa: B023 (used at once)
        metrics = trained.task.assess(trained.spec, trained.model.graph(), coded, with_coughs).metrics
        rows.append(Row(f"recall through {name}", metrics["cough/recall"], unit=""))
    return rows


if __name__ == "__main__":
    show(recalls(sys.argv[1]), "Coughs through codecs")
