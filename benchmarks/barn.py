"""From sound to alarm: python -m benchmarks.barn RUN --sounds SOUNDS

A run's test people cough into days of unheard background, and then twice as often. `zoo predict` and
`zoo herd` do the rest. The barn is mixed, not recorded, and people stand in for its calves.
"""

import argparse
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.timing import python
from zoo.cli.console import print_table
from zoo.data.background import find_background
from zoo.data.events.field.effects import placed
from zoo.data.events.field.sounds import Sounds
from zoo.data.events.module import AudioData
from zoo.data.simulators.herd import PenSimulator
from zoo.herd.alarm import AlarmRule, alarms_in
from zoo.io.audio.files import write_audio
from zoo.progress import track
from zoo.runs.single.trained import TrainedRun

STEADY, SUDDEN = ("wind", "water", "machines", "traffic"), ("animals", "things", "footsteps", "words")
SUDDEN_PER_MIN = 20
PEAK_DB = (6, 30)  # of a cough or another sudden sound, above the steady ones' RMS


@dataclass(frozen=True)
class Barn:
    coughs: Sequence[np.ndarray]
    sounds: Sounds
    file_s: int = 300  # recorded in each hour

    def recording(self, coughs: int, others: Sequence[np.ndarray], rng: Generator) -> np.ndarray:
        rate, length = self.sounds.sample_rate, self.file_s * self.sounds.sample_rate
        audio = np.resize(
            self.sounds.bed(STEADY[rng.integers(len(STEADY))], min(length, 60 * rate), rng), length
        )
        for bursts, count in ((self.coughs, coughs), (others, SUDDEN_PER_MIN * self.file_s // 60)):
            drawn = [bursts[index] for index in rng.integers(len(bursts), size=max(1, count))]
            scaled = [each / np.abs(each).max() * 10 ** (rng.uniform(*PEAK_DB) / 20) for each in drawn]
            audio = audio + placed(scaled, rng.uniform(0, self.file_s - 1, count), length, rate, rng)
        return (0.9 * audio / np.abs(audio).max()).astype(np.float32)

    def listen(self, model: Path, truth: pd.DataFrame, folder: Path, rng: Generator) -> None:
        """A day at a time, so that the disk holds no more."""
        others = [
            each
            for kind in SUDDEN
            for _ in range(12)
            for each in self.sounds.bursts(kind, rng)[:8]
            if each.any()
        ]
        for _, day in track(list(truth.groupby(truth.index.date)), "Days"):
            for hour, coughs in day.coughs.items():
                audio = self.recording(int(coughs), others, rng)
                write_audio(folder / f"barn/pen/{hour:%Y%m%d_%H%M%S}.wav", audio, self.sounds.sample_rate)
            python("-m", "zoo", "predict", model, folder / "barn", "--out", folder / "predictions")
            shutil.rmtree(folder / "barn")
        python("-m", "zoo", "herd", folder / "predictions", "--out", folder / "herd")


def trial(barn: Barn, model: Path, pen: int, days: int, heard_per_day: float) -> dict[str, float]:
    """The rate doubles two days before the end."""
    rng, doubling_h = np.random.default_rng(pen), 24 * (days - 2)
    truth = (
        PenSimulator(days, heard_per_day, outages_per_month=0)
        .hours(rng, doubling_h)
        .assign(heard_s=barn.file_s)
    )
    with tempfile.TemporaryDirectory() as name:
        barn.listen(model, truth, folder := Path(name), rng)
        counts, alarms = (pd.read_csv(folder / "herd" / file) for file in ("counts.csv", "alarms.csv"))
    doubled = truth.index[doubling_h]
    found_h, ideal_h = (
        (pd.to_datetime(each.start) - doubled) / pd.Timedelta(hours=1)
        for each in (alarms, alarms_in(AlarmRule().watch(truth)))
    )
    return {
        "pen": pen,
        "coughs": truth.coughs.sum(),
        "counted": counts.coughs.sum(),
        "correlation by hour": counts.coughs.corr(truth.coughs.reset_index(drop=True)),
        "healthy days watched": counts.limit[:doubling_h].count() / 24,
        "false alarms": (found_h <= 0).sum(),
        "delay h": found_h[found_h > 0].min(),
        "delay h, from the true counts": ideal_h[ideal_h > 0].min(),
    }


def main(arguments: Sequence[str] | None = None) -> pd.DataFrame:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.barn", description=__doc__)
    add = parser.add_argument
    add("run", type=Path, help="an exported run that has test people")
    add("--sounds", type=Path, required=True, help="as python -m benchmarks.field.sounds lays them out")
    add("--pens", type=int, default=4)
    add("--days", type=int, default=9)
    add("--file-s", type=int, default=300, help="recorded in each hour")
    add("--coughs", type=float, default=100, help="recorded in a healthy day")
    options = parser.parse_args(arguments)
    data = TrainedRun.open(options.run).own_data()
    if not isinstance(data, AudioData) or not data.split.test or options.days < 6:
        raise SystemExit("error: give a cough model that has test people, and 6 days or more.")
    rate, takes = data.sample_rate, [data.load(each) for each in data.split.test]
    coughs = [
        take.audio[round(e.start_s * rate) : round(e.end_s * rate)] for take in takes for e in take.events
    ]
    sounds = Sounds(
        [each for each in find_background(str(options.sounds), None) if each.split == "test"], rate
    )
    barn = Barn(coughs, sounds, options.file_s)
    table = pd.DataFrame(
        trial(barn, options.run, pen, options.days, options.coughs) for pen in range(options.pens)
    )
    print_table("A mixed barn, whose rate of coughs doubles", table)
    return table


if __name__ == "__main__":
    main()
