"""A model under field conditions: what it detects there, and how that scores."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import cycle, islice, zip_longest

from zoo.data.events.field.conditions import (
    WITH_EVENTS,
    WITHOUT_EVENTS,
    conditions_for,
    groups_for,
    scene_with_events,
    scene_without_events,
)
from zoo.data.events.field.sounds import Sounds
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.events.module import AudioData
from zoo.data.events.negatives import BACKGROUND
from zoo.data.recordings import Recording
from zoo.progress import track
from zoo.runtime.events.predictor import EventPredictor
from zoo.runtime.spec import Graph, Spec
from zoo.tasks.base import prefixed
from zoo.tasks.events.device import device_scores
from zoo.tasks.events.metronome import as_metronome
from zoo.tasks.events.scores import DetectionScores
from zoo.tasks.events.thresholds import Detections

MAX_RECORDINGS = 12  # per condition in a calibration
MAX_EXCERPT_S = 30


def candidate_finder(spec: Spec, graph: Graph | None) -> Callable[[LabelledAudio], Detections]:
    """A detector without thresholds, which keeps the weak candidates that a threshold sweep needs."""
    predictor = EventPredictor(replace(spec, thresholds={}), graph)
    return lambda take: Detections(
        predictor.candidates(take.blocks(), take.sample_rate), take.events, take.duration_s
    )


def field_candidates(
    spec: Spec,
    graph: Graph | None,
    takes: Mapping[str, Mapping[str, LabelledAudio]],
    sounds: Sounds,
    scenes: int,
) -> dict[str, list[Detections]]:
    """`takes` holds each condition's recordings by name. A condition without events gets `scenes` scenes."""
    detect = candidate_finder(spec, graph)

    def mixed(condition: str) -> Iterable[LabelledAudio]:
        if condition in WITHOUT_EVENTS:
            return (scene_without_events(condition, number, sounds) for number in range(scenes))
        return (scene_with_events(condition, name, take, sounds) for name, take in takes[condition].items())

    return {condition: list(map(detect, mixed(condition))) for condition in track(takes, "Field conditions")}


def validation_sounds(data: AudioData) -> Sounds:
    return Sounds([each for each in data.split.val if each.condition == BACKGROUND], data.sample_rate)


def validation_in_the_field(spec: Spec, graph: Graph | None, data: AudioData) -> dict[str, list[Detections]]:
    """Candidates under each condition. The subjects' recordings are dealt to the conditions in turn."""
    by_subject: dict[str, list[Recording]] = {}
    for recording in filter(data.events, data.split.val):
        by_subject.setdefault(recording.subject or recording.name, []).append(recording)
    in_turn = [each for row in zip_longest(*by_subject.values()) for each in row if each]
    count, rota = min(len(in_turn), max(1, 2 * len(by_subject) - 1), MAX_RECORDINGS), cycle(in_turn)
    excerpt = cache(lambda recording: _excerpt(data.load(recording)))
    takes = {
        condition: {each.name: excerpt(each) for each in islice(rota, count * (condition in WITH_EVENTS))}
        for condition in conditions_for(spec.parameters["periodic"])
    }
    return field_candidates(spec, graph, takes, validation_sounds(data), (count + 1) // 2)


def _excerpt(take: LabelledAudio) -> LabelledAudio:
    length = MAX_EXCERPT_S * take.sample_rate
    if len(take.audio) <= length:
        return take
    start = round(max(0, min(take.events).start_s - 1) * take.sample_rate)
    return take.cut(min(start, len(take.audio) - length), length)


def field_scores(
    spec: Spec, candidates: Mapping[str, Sequence[Detections]], min_iou: float
) -> dict[str, float]:
    """`field/<condition>/...`, the same for each group whose conditions are all there, and the baseline's."""
    groups = {name: [name] for name in candidates}
    for name, members in groups_for(spec.parameters["periodic"]).items():
        if set(members) <= set(candidates):
            groups[name] = members
    scores: dict[str, float] = {}
    for name, conditions in groups.items():
        found = [each.above(spec.thresholds) for condition in conditions for each in candidates[condition]]
        scores |= prefixed(f"field/{name}", _scores(spec, found, min_iou))
        scores |= prefixed(f"baseline/field/{name}", _scores(*as_metronome(spec, found), min_iou))
    return scores


def _scores(spec: Spec, recordings: Sequence[Detections], min_iou: float) -> dict[str, float]:
    scores = {"false_per_min": 0.0}
    for label in spec.classes:
        metric = DetectionScores(min_iou)
        for own in (recording.of(label) for recording in recordings):
            metric.update(own.found, own.truth, own.duration_s)
        result = {key: float(value) for key, value in metric.compute().items()}
        scores["false_per_min"] += result["false_per_min"]
        if result["hits"] + result["misses"]:
            scores |= {f"{label}/{key}": result[key] for key in ("f1", "precision", "recall")}
    return scores | (device_scores(spec, recordings) if spec.parameters["periodic"] else {})
