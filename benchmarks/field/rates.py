"""Score rate models of sound under field conditions: python -m benchmarks.field.rates RUN... --sounds SOUNDS

Each run is scored on its own validation or test people among those with phase labels, on simulated runners,
and on sounds without breathing. The scores join its metrics.json as <part>/field/<condition>/...
"""

import argparse
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.cli.console import print_table
from zoo.data.background import find_background
from zoo.data.cache import cached_audio
from zoo.data.events.annotations import read_events
from zoo.data.events.field.conditions import WITHOUT_EVENTS, scene_without_events
from zoo.data.events.field.effects import Band, Effect, Footsteps, Saturated, Sustained, Tempo, WithNoise
from zoo.data.events.field.sounds import Sounds
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.rate.module import RateData
from zoo.data.rate.references import PHASES, AnyReference, Phases
from zoo.data.recordings import Recording
from zoo.data.synthesis.rhythms import RATE, simulate
from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.files import find_files
from zoo.progress import track
from zoo.runs.single.folder import write_metrics
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.rate.predictor import RatePredictor
from zoo.tasks.base import prefixed
from zoo.tasks.rate.coverage import error_scores, gross_scores

SAMPLE_RATE, SCENE_S = 16_000, 30
SCENES, RUNNERS = 12, 24
LOOPED = Sustained(SCENE_S)
WITH_BREATHING: dict[str, Sequence[Effect]] = {
    "looped": (LOOPED,),
    "tempo_3": (Tempo(3), LOOPED),
    "steps_out_of_step": (Tempo(2), LOOPED, Footsteps(5)),
    "outdoors": (LOOPED, WithNoise(["wind", "traffic", "animals"], 5)),
    "in_mouth": (Tempo(2), LOOPED, Saturated(0.4), Band(30, 600)),
}

Scene = tuple[str, np.ndarray, int, float]  # its condition, its audio and sample rate, and the true rate


def scenes(people: Sequence[Recording], sounds: Sounds, part: str, music: Path | None) -> Iterator[Scene]:
    for recording in people:
        assert recording.labels
        audio = np.array(cached_audio(recording.path, SAMPLE_RATE))
        events = read_events(recording.labels, len(audio) / SAMPLE_RATE, PHASES, {})
        for condition, effects in WITH_BREATHING.items():
            take, rng = LabelledAudio(audio, SAMPLE_RATE, events), _generator(condition, recording.name)
            for effect in effects:
                take = effect(take, sounds, rng)
            starts_s = max(([e.start_s for e in take.events if e.label == each] for each in PHASES), key=len)
            if len(starts_s) > 2:
                yield condition, take.audio, SAMPLE_RATE, 60 / float(np.diff(sorted(starts_s)).mean())
    for number in range(RUNNERS):
        audio, rate_per_min = simulate("in_mouth", SCENE_S, _generator(part, str(number)))
        yield "simulated_runners", audio, RATE, rate_per_min
    for condition in WITHOUT_EVENTS:
        for number in range(SCENES):
            yield condition, scene_without_events(condition, number, sounds).audio, SAMPLE_RATE, 0.0
    for path in find_files(music, AUDIO_SUFFIXES) if music else ():
        yield "only_music", cached_audio(path, RATE)[: 2 * SCENE_S * RATE], RATE, 0.0


def rows_of(run: TrainedRun, sounds: Sounds, part: str, music: Path | None = None) -> pd.DataFrame:
    data, predictor = run.own_data(), RatePredictor(run.spec, run.model.graph())
    if not isinstance(data, RateData) or run.spec.channels != ["audio"]:
        raise UserError(f"{run.folder.path} reads no rate from sound.")
    people = [each for each in data.split[part] if isinstance(AnyReference().for_one(each), Phases)]
    tables = [
        predictor.predict(audio, sample_rate)
        .to_dataframe()
        .assign(condition=condition, reference=truth, recording=number)
        for number, (condition, audio, sample_rate, truth) in enumerate(
            track(list(scenes(people, sounds, part, music)), "Scoring")
        )
    ]
    return pd.concat(tables, ignore_index=True).assign(constant=run.spec.parameters["constant_rate_per_min"])


def scores_of(rows: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Of every row that a device gives, those at a scene's ends too."""
    scores = {}
    for condition, own in rows[rows["reference"] > 0].groupby("condition", sort=False):
        errors = error_scores(own) | gross_scores(own)
        scores[str(condition)] = {
            key: errors[key] for key in ("mae", "coverage", "accepted_mae", "octave_share")
        }
        scores[str(condition)]["constant_mae"] = (own["constant"] - own["reference"]).abs().mean()
    breathless = rows[rows["reference"] == 0]
    groups = dict(list(breathless.groupby("condition", sort=False))) | {"without_events": breathless}
    return scores | {str(name): {"false_share": own["accepted"].mean()} for name, own in groups.items()}


def _generator(*names: str) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode(errors="replace")) for name in names])


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.field.rates", description=__doc__)
    add = parser.add_argument
    add("runs", metavar="RUN", nargs="+", type=Path, help="a run, or a folder of runs, whose rows are pooled")
    add("--sounds", type=Path, required=True, help="as python -m benchmarks.field.sounds lays them out")
    add("--part", choices=("val", "test"), default="val", help="choose recipes on val (the default)")
    add("--music", type=Path, help="a folder of music, as one more sound without breathing")
    options = parser.parse_args(arguments)
    own = [each for each in find_background(str(options.sounds), None) if each.split == options.part]
    pooled = []
    for folder in options.runs:
        for path in [record.parent for record in sorted(folder.glob("**/run.json"))] or [folder]:
            run = TrainedRun.open(path)
            pooled.append(rows_of(run, Sounds(own, SAMPLE_RATE), options.part, options.music))
            flat = {f"{name}/{k}": v for name, each in scores_of(pooled[-1]).items() for k, v in each.items()}
            write_metrics(path, run.folder.metrics() | prefixed(f"{options.part}/field", flat))
    table = pd.DataFrame(scores_of(pd.concat(pooled, ignore_index=True))).T
    print_table(f"{options.part} part, mixed and simulated conditions", table.reset_index(names="condition"))


if __name__ == "__main__":
    try:
        main()
    except UserError as error:
        raise SystemExit(f"error: {error}") from None
