"""The survey of a folder of labelled audio."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from zoo.data.events.annotations import (
    WITH_QUALITY,
    misplacement,
    unknown_problem,
    without_doubles,
)
from zoo.data.events.weak_labels import TAGS, is_unmarked
from zoo.data.survey.findings import Entry, Survey
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_frames, audio_info
from zoo.io.audio.mixing import Cancellation
from zoo.io.channels import Reading
from zoo.io.files import find_files
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import LABEL_SUFFIXES, Label, is_note, read_labels
from zoo.io.labels.shared import labels_for
from zoo.io.names import plain
from zoo.progress import track
from zoo.runtime.events.timeline.events import Event

SILENT_PEAK = 10 ** (-70 / 20)
FULL_SCALE = 0.99  # low enough for 8 bits, whose largest sample is 127/128
MAX_CLIPPED_SHARE = 0.001
LISTED_LABELS = 3  # in the wrong unit, every label of a file is misplaced


def survey_audio(
    root: Path, classes: Sequence[str], reading: Reading, channel: int | None = None, with_labels: bool = True
) -> Survey:
    """Without `classes`, every name that occurs is a class. Training checks the labels as it reads them."""
    survey = Survey(root)
    spellings = {plain(name): name for name in classes}
    recordings = survey.find(AUDIO_SUFFIXES, LABEL_SUFFIXES)
    for recording in track(recordings, "Inspecting"):
        entry = Entry(recording)
        survey.entries.append(entry)
        with survey.noting():
            _check_sound(entry, survey, channel)
        if not with_labels:
            continue
        if recording.labels is None and is_unmarked(recording) and TAGS not in recording.columns:
            survey.error(
                f"{recording.path} is missing its label file. Put {recording.path.stem}.txt beside it; "
                "an empty one means that it has no events."
            )
        elif recording.labels and entry.duration_s:
            with survey.noting():
                labels = read_labels(recording.labels, entry.duration_s, classes, reading=reading)
                own = labels_for(
                    recording.path,
                    labels,
                    recording.labels,
                    subject=recording.subject,
                    columns=recording.columns,
                )
                _check_labels(own, entry, survey, spellings, classes)
    used = [file for recording in recordings for file in recording.files]
    survey.note_unused(AUDIO_SUFFIXES, used, f"Add it to {INDEX_FILE}.")
    notes = [path for path in root.iterdir() if path.is_file()]  # a licence, or a list of class names
    notes += filter(is_note, find_files(root, [".json"]))
    survey.note_unused(LABEL_SUFFIXES, used + notes, "If it holds labels, give it the name of its recording.")
    survey.compare_recordings()
    return survey


def label_problems(labels: Sequence[Label], duration_s: float, path: Path) -> Iterator[str]:
    problems = [problem for label in labels if (problem := misplacement(label, duration_s))]
    yield from (f"{path}: {problem}" for problem in problems[:LISTED_LABELS])
    if len(problems) > LISTED_LABELS:
        yield f"{path}: {len(problems) - LISTED_LABELS} more labels are misplaced."


def _check_sound(entry: Entry, survey: Survey, channel: int | None) -> None:
    path, digest = entry.recording.path, hashlib.sha256()
    info = audio_info(path)
    entry.duration_s = info.duration_s
    entry.channels = [
        ("audio" if info.channels == 1 else f"audio, {info.channels} channels", info.sample_rate, "")
    ]
    if not info.frames:
        survey.error(f"{path} holds no audio. Remove it.")
        return
    lows, highs, cancellation, clipped = np.inf, -np.inf, Cancellation(), np.zeros(info.channels)
    for block in audio_frames(path):
        channels = np.ascontiguousarray(block.T)
        digest.update(block.tobytes())
        lows, highs = np.minimum(lows, channels.min(axis=1)), np.maximum(highs, channels.max(axis=1))
        cancellation.feed(block)
        clipped += (np.abs(channels) >= FULL_SCALE).sum(axis=1)
    silent = np.flatnonzero((np.asarray(highs) - lows) / 2 < SILENT_PEAK)
    if len(silent) == info.channels:
        survey.warning(f"{path} is silent: nothing but silence, below -70 dBFS. Check the microphone.")
        return
    entry.digest = digest.hexdigest()
    if heard := [each for each in silent if channel in (None, each)]:
        survey.warning(f"{path} is silent in channel {heard[0]}. Choose another with data.channel.")
    elif channel is None:
        cancellation.check(path, refuse=False)
    if (share := clipped.max() / info.frames) > MAX_CLIPPED_SHARE:
        survey.warning(
            f"{path} is clipped: {share:.1%} of its samples are at full scale. "
            "Lower the gain to avoid clipping."
        )


def _check_labels(
    labels: Sequence[Label], entry: Entry, survey: Survey, spellings: dict[str, str], classes: Sequence[str]
) -> None:
    path = entry.recording.labels or entry.recording.path
    known, events, unknown = [], [], Counter[str]()
    for label in labels:
        name = label.text if plain(label.text) in spellings else _without_quality(label.text)
        name = name or (classes[0] if len(classes) == 1 else "")
        if classes and plain(name) not in spellings:
            unknown[label.text] += 1
            continue
        name = spellings.setdefault(plain(name), " ".join(name.lower().split()) or "(no text)")
        entry.events[name] += 1
        known.append(label)
        events.append(Event(label.start_s, label.end_s, name))
    without_doubles(events, path)  # for its warning
    if unknown:
        survey.warning(unknown_problem(unknown, classes, path))
    for problem in label_problems(known, entry.duration_s, path):
        survey.error(problem)


def _without_quality(text: str) -> str:
    parts = WITH_QUALITY.fullmatch(text.strip())
    return parts["name"] if parts and not parts["name"][-1].isdigit() else text.strip()
