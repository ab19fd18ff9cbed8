"""The folds of an events model on worse copies of their test recordings.

python -m benchmarks.robustness FOLDS [FIGURE.png]
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.cli.console import print_table
from zoo.data.events.augment.acoustics import CODECS, Codec
from zoo.data.events.augment.basic import Gate, Step, Stretch
from zoo.data.events.augment.timing import Faint, RoomTone
from zoo.data.events.degrading import AddedNoise, Degradation, LowRateCopy
from zoo.data.events.labelled_audio import LabelledAudio, join
from zoo.data.events.module import AudioData
from zoo.data.events.negatives import BACKGROUND, NEGATIVE
from zoo.data.recordings import Recording
from zoo.data.synthesis.noise import coloured_noise
from zoo.progress import track
from zoo.report.robustness import snr_curves
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.events.timeline.events import with_label

SNRS_DB = (30, 20, 10, 5, 0)
SCORES = ("f1", "precision", "recall", "median_rate_mae")

Case = tuple[str, Sequence[Recording], Degradation]


def unchanged(recording: Recording, take: LabelledAudio) -> LabelledAudio:
    return take


def through(step: Step) -> Degradation:
    def noise(length: int, rng: np.random.Generator, kinds: Sequence[str] | None = None) -> np.ndarray:
        return coloured_noise(length, rng)

    rng = np.random.default_rng(0)
    return lambda recording, take: step(take, rng, noise)


def from_the_first_exhale(recording: Recording, take: LabelledAudio) -> LabelledAudio:
    start = round(min(with_label(take.events, "exhale")).start_s * take.sample_rate)
    return take.cut(start, len(take.audio) - start)


def cases(data: AudioData) -> Iterator[Case]:
    """A name, the recordings, and what is done to each. The first ones hold events, and the last none."""
    labelled = [recording for recording in data.split.test if data.events(recording)]
    sounds = [recording for recording in data.split.test if recording.condition == BACKGROUND]
    yield "as recorded", labelled, unchanged
    for snr_db in SNRS_DB if sounds else ():
        yield f"{snr_db} dB SNR", labelled, AddedNoise([sound.path for sound in sounds], snr_db)
    yield "8 kHz copy", labelled, LowRateCopy(8000)
    if not data.periodic:
        yield from ((name, labelled, through(Codec(codecs=[name]))) for name in CODECS)
        return
    yield "starting with an exhale", labelled, from_the_first_exhale
    yield "repeated five times", labelled, lambda _, take: join([take] * 5)
    yield "2.5 times as slow", labelled, through(Stretch(factor=(2.5, 2.5)))
    yield "noise gate", labelled, through(Gate(attenuation_db=(60, 60)))
    yield "silent inhales", labelled, through(Faint(label="inhale", silent_p=1))
    yield "held breath", labelled, lambda _, take: RoomTone(take).lasting(30, np.random.default_rng(0))
    yield "speech", [recording for recording in data.split.test if recording.condition == NEGATIVE], unchanged
    yield "background clips", sounds, unchanged
    yield "background clips, end to end", sounds[:1], lambda *_: join(list(map(data.load, sounds)))


def scores_by_case(folds: Path) -> pd.DataFrame:
    """The mean over the folds of every metric. Thresholds stay frozen."""
    rows = []
    for record in track(sorted(folds.glob("*/metrics.json")), "Folds"):
        run = TrainedRun.open(record.parent)
        data = run.own_data()
        assert isinstance(data, AudioData)
        for name, recordings, degradation in cases(data):
            if recordings:
                assessment = run.task.assess(
                    run.spec, run.model.graph(), data.degraded(degradation), recordings
                )
                rows.append({"audio": name} | assessment.metrics)
    return pd.DataFrame(rows).groupby("audio", sort=False).mean()


def main(folds: str, figure: str | None = None) -> None:
    scores = scores_by_case(Path(folds))
    classes = [key.partition("/")[0] for key in scores if key.count("/") == 1 and key.endswith("/hits")]
    table = scores.reindex(columns=[f"{label}/{score}" for label in classes for score in SCORES])
    table["false /min"] = sum(scores[f"{label}/false_per_min"] for label in classes)
    print_table(folds, table.dropna(axis="columns", how="all").reset_index())
    if figure:
        snr_curves({db: scores.loc[f"{db} dB SNR"].to_dict() for db in SNRS_DB}, classes).savefig(
            figure, dpi=90
        )


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
