"""The survey of a folder of sensor files, for any task."""

import hashlib
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from zoo.data.recordings import Recording
from zoo.data.signals.folder import find_sensor_recordings, track_of
from zoo.data.survey.findings import Entry, Survey
from zoo.errors import UserError
from zoo.io.channels import Channel, Reading, find_name
from zoo.io.files import find_files, stem_of
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import holds_labels
from zoo.io.sensors.files import SIGNAL_SUFFIXES, read_signals
from zoo.io.sensors.groups import files_with, labels_in_columns
from zoo.io.tables.files import number_column, read_table
from zoo.progress import track
from zoo.signals.regression.session_files import BLOOD, CLOCKS, blood_file_of, is_shared_blood, session_files

# The rate task's files: a recording's stem, less any word for its content, and then what they add to it.
_REFERENCE = re.compile(r"(?P<stem>.+?)(?<!heart)_(?P<role>breaths|rate|corrections)")
_CONTENT = re.compile(r"_(signals|beats)$")
REFERENCE_PARTS = (BLOOD, CLOCKS, "breaths", "rate", "corrections", "reference")
GAP_S = 5.0
MAX_CLIPPED_SHARE = 0.01


def survey_signals(root: Path, reading: Reading) -> Survey:
    survey = Survey(root)
    references: dict[tuple[Path, str], list[Path]] = {}
    for path in find_files(root, SIGNAL_SUFFIXES):
        if found := _REFERENCE.fullmatch(stem_of(path).lower()):
            references.setdefault((path.parent, found["stem"]), []).append(path)
    tracks = _label_files(root)
    recordings = _sessions(
        survey, {*tracks.values(), *(path for paths in references.values() for path in paths)}
    )
    used = list(tracks.values())
    for recording, parts in track(recordings, "Inspecting"):
        stem = stem_of(recording.path).lower()
        for key in dict.fromkeys([stem, _CONTENT.sub("", stem)]):
            parts |= {
                stem_of(p).lower().rpartition("_")[2]: p
                for p in references.get((recording.path.parent, key), [])
            }
        labels = next((tracks[path] for path in parts.values() if path in tracks), None)
        if recording.labels and recording.labels not in (labels, *parts.values()):
            parts["reference"] = recording.labels
        survey.entries.append(entry := Entry(recording))
        for part, path in parts.items():
            with survey.noting():
                _check_part(part, path, entry, survey, reading)
        with survey.noting():
            sensors = [path for part, path in parts.items() if part not in REFERENCE_PARTS]
            _count_labels(replace(recording, labels=labels), sensors, entry, reading)
        used += parts.values()
    _note_what_is_missing(survey)
    headers = {column for entry in survey.entries for column in entry.headers}
    for ours, theirs in reading.columns.items():
        if headers and not ours.startswith("time") and not any(find_name([h], str(theirs)) for h in headers):
            survey.warning(f"No file in {root} has a column {theirs!r} to read as {ours}.")
    survey.note_unused(
        SIGNAL_SUFFIXES, used, f"Give it the name of its recording, or add it to {INDEX_FILE}."
    )
    survey.compare_recordings()
    return survey


def _label_files(root: Path) -> dict[Path, Path]:
    """By each file of a recording. A fault in the folder's layout is told by the survey itself."""
    with suppress(UserError), warnings.catch_warnings(action="ignore"):
        labelled = [
            each for each in find_sensor_recordings(root) if each.labels and holds_labels(each.labels)
        ]
        return {path: each.labels for each in labelled for path in files_with(each.path) if each.labels}
    return {}


def _count_labels(recording: Recording, files: list[Path], entry: Entry, reading: Reading) -> None:
    """Those of its label file, of a label column, and of recordings.csv."""
    if not entry.channels:  # it could not be read
        return
    labels = [*(track_of(recording) or ()), *(labels_in_columns(files, reading) or ())]
    rows = [span.columns for span in recording.spans] or [recording.columns]
    names = [*(label.text for label in labels), *(row["label"] for row in rows if row.get("label"))]
    entry.events.update(Counter(names))
    entry.has_label_file = recording.labels is not None


def _sessions(survey: Survey, references: set[Path]) -> list[tuple[Recording, dict[str, Path]]]:
    sessions: dict[Path, tuple[Recording, dict[str, Path]]] = {}
    for recording in survey.find(SIGNAL_SUFFIXES):
        if recording.path not in references and not is_shared_blood(recording.path):
            with survey.noting():
                parts = session_files(recording.path)
                parts |= {BLOOD: blood} if (blood := blood_file_of(recording.path)) else {}
                files = [file for file in files_with(recording.path) if file not in references]
                if len(parts) == 1 and len(files) > 1:
                    parts = {file.name: file for file in files}
                first = next(iter(parts.values()))
                name = recording.name.removesuffix(recording.path.name) + first.name
                sessions.setdefault(first, (replace(recording, name=name, path=first), parts))
    return list(sessions.values())


def _check_part(part: str, path: Path, entry: Entry, survey: Survey, reading: Reading) -> None:
    if part in REFERENCE_PARTS:
        _check_reference(part, path, entry, survey, reading)
        return
    channels = list(read_signals(path, reading).values())
    span_s = max(c.times_s[-1] for c in channels) - min(c.times_s[0] for c in channels)
    entry.duration_s = max(entry.duration_s, float(span_s))
    for channel in channels:
        are_moments = np.array_equal(channel.values, channel.times_s)
        rate = 0.0 if are_moments else float(f"{channel.sample_rate:.3g}")
        entry.channels.append((channel.name, rate, channel.unit))
        entry.headers.append(channel.column)
    if not entry.digest and any(np.ptp(channel.values) for channel in channels):
        entry.digest = hashlib.sha256(b"".join(channel.values.tobytes() for channel in channels)).hexdigest()
    for message in channel_problems(channels, path):
        survey.warning(message)


def channel_problems(channels: Sequence[Channel], path: Path) -> list[str]:
    flat = [c.name for c in channels if len(c.values) > 1 and not np.ptp(c.values)]
    clipped = {c.name: share for c in channels if (share := _clipped_share(c.values)) > MAX_CLIPPED_SHARE}
    problems = [f"{path} is flat in {', '.join(flat)}. Check the sensor."] if flat else []
    if clipped:
        shares = ", ".join(f"{name} ({share:.0%})" for name, share in clipped.items())
        problems.append(f"{path} is clipped in {shares}. Record with a wider range.")
    for channel in channels:
        steps = np.diff(channel.times_s)
        gaps = steps[steps > max(GAP_S, 10 / (channel.sample_rate or 1))]
        if gaps.sum() > steps.sum() / 4:
            problems.append(
                f"{path}: gaps take up {gaps.sum() / steps.sum():.0%} of {channel.name}. Check the sensor."
            )
            break
    return problems


def _clipped_share(values: np.ndarray) -> float:
    """Samples that stay at an extreme. Slow or coarse channels, such as a heart rate, do so by nature."""
    stays = values[1:] == values[:-1]
    at_limit = (values[1:] == values.max()) | (values[1:] == values.min())
    if at_limit.all() or stays[~at_limit].mean() > 0.3:
        return 0.0
    return float((stays & at_limit).mean())


def _check_reference(part: str, path: Path, entry: Entry, survey: Survey, reading: Reading) -> None:
    table = read_table(path, reading=reading)
    if part == "breaths":
        marks = [np.isfinite(number_column(table, column, path)).sum() for column in table]
        entry.events["breaths"] = int(max(marks, default=0))
    elif part == "rate":
        starts_s, ends_s, rates = (
            number_column(table, c, path) for c in ("start_s", "end_s", "rate_per_min")
        )
        entry.events["rate windows"] = int(np.isfinite(rates).sum())
        if (wrong := (ends_s <= starts_s) | (rates <= 0)).any():
            survey.error(
                f"{path}, row {wrong.argmax() + 1}: end_s must be after start_s, and the rate above 0."
            )
        elif entry.duration_s and (ends_s > 10 * entry.duration_s + 600).all() and len(table):
            survey.warning(
                f"{path} lies far past the end of its recording. Check that its times are seconds."
            )
    elif part in (BLOOD, "reference"):
        entry.events["blood samples" if part == BLOOD else "reference rows"] = len(table)


def _note_what_is_missing(survey: Survey) -> None:
    """The task is not known here, so what the other recordings have is what each should have."""
    entries = [entry for entry in survey.entries if entry.channels]
    names = Counter(name for entry in entries for name in {channel[0] for channel in entry.channels})
    targets = {column for entry in entries for column, cell in entry.recording.columns.items() if cell}
    targets -= {"split", "condition", "labels", "start_s", "end_s"}
    have_references = any(entry.events for entry in entries)
    for entry in entries:
        path, own = entry.recording.path, {channel[0] for channel in entry.channels}
        if absent := [name for name, count in names.items() if count > len(entries) / 2 and name not in own]:
            survey.warning(f"{path} is missing {', '.join(absent)}, which most recordings have.")
        if have_references and not (entry.events or entry.has_label_file):
            survey.error(f"{path} is missing its labels, breaths, rates or blood, which the others have.")
        if blank := sorted(column for column in targets if not entry.recording.columns.get(column)):
            survey.warning(f"{entry.recording.name} is missing its {', '.join(blank)} in {INDEX_FILE}.")
