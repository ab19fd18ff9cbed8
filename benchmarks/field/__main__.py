"""Score event models under field conditions: python -m benchmarks.field MODEL... --sounds SOUNDS

A run is scored on its own validation or test people, and the scores join its metrics.json as
<part>/field/<condition>/..., where `zoo compare --metric field/hard/exhale/f1` finds them.
A bundle needs --people that it has never heard. Several models are summed up as the folds of one recipe.
"""

import argparse
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from zoo.cli.console import print_table
from zoo.data.events.field.conditions import conditions_for, groups_for
from zoo.data.events.field.sounds import Sounds
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.events.module import AudioData
from zoo.data.events.negatives import BACKGROUND, find_background
from zoo.data.lineage import Lineage
from zoo.data.recordings import Recording
from zoo.errors import UserError, warn
from zoo.runs.single.folder import RunFolder, write_metrics
from zoo.runs.single.lineage import lineage_of_bundle
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.bundle import Bundle
from zoo.runtime.spec import Graph, Spec
from zoo.tasks.base import prefixed
from zoo.tasks.events.field import field_candidates, field_scores

MIN_IOU = 0.5
SCENES = {"val": 6, "test": 12}  # of each condition without events
COUNTS = ("device/rates", "device/accepted_rates", "device/gross_rates")


@dataclass(frozen=True)
class Trial:
    """A model, and the people to score it on."""

    spec: Spec
    graph: Graph | None
    takes: Mapping[str, LabelledAudio]
    run: RunFolder | None = None  # where the people are the run's own


def open_model(model: str, part: str, people: Path | None) -> Trial:
    if not RunFolder(Path(model).expanduser()).started:
        bundle = Bundle.open(model)
        return _with_strangers(
            model, bundle.spec, bundle.predictor().graph, lineage_of_bundle(bundle), people
        )
    run = TrainedRun.open(model)
    trained_on = run.folder.split()["train"]["recordings"]
    if any(re.match(f"{BACKGROUND}/(?!train/)", name) for name in trained_on):
        warn(f"{model} learned from sounds that were divided another way, and may have heard these.")
    if people:
        return _with_strangers(model, run.spec, run.model.graph(), run.model.lineage, people)
    if not isinstance(data := run.own_data(), AudioData):
        raise UserError(f"{model} finds no events in audio.")
    if part == "test":
        run.model.lineage.exposure_of_test(data.split).warn()
    return Trial(run.spec, run.model.graph(), _takes(data, data.split[part]), run.folder)


def _with_strangers(
    model: str, spec: Spec, graph: Graph | None, lineage: Lineage, people: Path | None
) -> Trial:
    if spec.task != "events":
        raise UserError(f"{model} finds no events in audio.")
    if people is None:
        return Trial(spec, graph, {})
    data = AudioData(
        root=str(people),
        classes=spec.classes,
        periodic=spec.parameters["periodic"],
        sample_rate=round(spec.sample_rate),
        clip_s=1,
        simulator=None,
        batch_size=1,
    )
    recordings = data.recordings()
    lineage.exposure(model, recordings).warn()
    return Trial(spec, graph, _takes(data, recordings))


def _takes(data: AudioData, recordings: Sequence[Recording]) -> dict[str, LabelledAudio]:
    return {each.name: data.load(each) for each in recordings if data.events(each)}


def score(model: Trial, sounds: Sequence[Recording], part: str, chosen: Sequence[str]) -> dict[str, float]:
    periodic = model.spec.parameters["periodic"]
    known, groups = conditions_for(periodic), groups_for(periodic)
    if unknown := [name for name in chosen if name not in (*known, *groups)]:
        raise UserError(f"There is no condition {unknown[0]!r}. Choose from {', '.join([*known, *groups])}.")
    wanted = {condition for name in chosen or known for condition in groups.get(name, [name])}
    if not model.takes and wanted & set(groups["with_events"]):
        raise UserError(
            f"The model has no {part} people. Give labelled recordings as --people, or --only without_events."
        )
    by_condition = {condition: model.takes for condition in known if condition in wanted}
    own = Sounds(sounds, round(model.spec.sample_rate))
    if missing := own.missing_kinds():
        raise UserError(
            f"--sounds has no {part}/{missing[0]}. Make it with python -m benchmarks.field.sounds."
        )
    return field_scores(
        model.spec, field_candidates(model.spec, model.graph, by_condition, own, SCENES[part]), MIN_IOU
    )


def table(scores: Sequence[Mapping[str, float]], label: str) -> pd.DataFrame:
    """Means over the models; the shares of rates are pooled. The metronome's score is in brackets."""
    frame = pd.DataFrame(scores)
    values = frame.mean()
    for key in (key.removesuffix("rates") for key in frame if key.endswith(COUNTS[0])):
        rates, accepted, gross = (frame[key + name.partition("/")[2]].sum() for name in COUNTS)
        values[f"{key}accepted_rates"] = accepted
        values[f"{key}accepted_share"] = accepted / (rates or float("nan"))
        values[f"{key}gross_share"] = gross / (accepted or float("nan"))
    columns = {
        f"{label} F1": (f"{label}/f1", ".2f"),
        "false /min": ("false_per_min", ".2f"),
        "rate error /min": (f"{label}/device_rate_mae", ".1f"),
        "coverage": (f"{label}/device_coverage", ".0%"),
        "accepted rates": ("device/accepted_rates", ".0f"),
        "of all": ("device/accepted_share", ".0%"),
        "off by 1.5 times": ("device/gross_share", ".1%"),
    }

    def cell(key: str, style: str) -> str | None:
        own, baseline = values.get(key), values.get(f"baseline/{key}")
        if pd.isna(own):
            return None
        return f"{own:{style}}" + ("" if pd.isna(baseline) or "accepted" in key else f" ({baseline:{style}})")

    names = dict.fromkeys(key.split("/")[1] for key in frame if key.startswith("field/"))
    rows = [
        {"condition": name}
        | {title: cell(f"field/{name}/{key}", style) for title, (key, style) in columns.items()}
        for name in names
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all").fillna("")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.field",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("models", metavar="MODEL", nargs="+", help="a run, a folder of runs, a bundle or a pretrained name")
    add("--sounds", type=Path, required=True, help="as python -m benchmarks.field.sounds lays them out")
    add("--part", choices=SCENES, default="val", help="choose recipes on val (the default), then report test")
    add("--people", type=Path, help="a folder of labelled recordings, in place of a run's own")
    add(
        "--only",
        metavar="CONDITION",
        nargs="+",
        default=[],
        help=f"conditions, or {', '.join(groups_for(True))}",
    )
    add("--out", type=Path, help="a folder for the mean scores, as metrics.json")
    options = parser.parse_args(arguments)
    if not options.sounds.is_dir():
        raise UserError(f"--sounds: {options.sounds} is not a folder.")
    sounds = [each for each in find_background(str(options.sounds), None) if each.split == options.part]
    results = []
    for name in (run for model in options.models for run in _runs_in(model)):
        model = open_model(name, options.part, options.people)
        results.append(score(model, sounds, options.part, options.only))
        if model.run:
            write_metrics(model.run.path, model.run.metrics() | prefixed(options.part, results[-1]))
    title = f"{', '.join(options.models)}: {options.part} part, mixed conditions (metronome in brackets)"
    print_table(title, table(results, model.spec.classes[-1]))
    if options.out:
        write_metrics(options.out, prefixed(options.part, pd.DataFrame(results).mean().to_dict()))


def _runs_in(model: str) -> list[str]:
    return [str(record.parent) for record in sorted(Path(model).glob("**/run.json"))] or [model]


if __name__ == "__main__":
    try:
        main()
    except UserError as error:
        raise SystemExit(f"error: {error}") from None
