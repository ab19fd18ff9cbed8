"""Which of a folder's recordings can be opened, with which labels, and in which order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from zoo.data.companions import Pairing, folded
from zoo.data.recordings import survey_recordings
from zoo.errors import UserError, warn
from zoo.io.audio.files import AUDIO_SUFFIXES, audio_blocks, audio_info
from zoo.io.files import find_files
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import LABEL_SUFFIXES
from zoo.labeller.sheet import Sheet, within
from zoo.progress import track
from zoo.runtime.archive import Scan
from zoo.runtime.jobs import find_jobs
from zoo.runtime.outputs import TRACK_SUFFIX, is_proposal

LONGEST_S = 3600  # the browser holds all of a recording's samples
BREATH_PHASES = ("inhale", "exhale")


@dataclass(frozen=True)
class Folder:
    root: Path
    sheets: list[Sheet]  # the least sure first, and the checked ones last
    classes: list[str]
    left_out: list[str]  # why each of the other recordings is

    @classmethod
    def open(
        cls, root: Path, classes: Sequence[str] = (), scan: Scan | None = None, channel: int | None = None
    ) -> Self:
        """`scan` first proposes labels where none are checked. Without `classes`, those that occur are."""
        root, left_out = root.resolve(), list[str]()
        sheets = list(_sheets(root, channel, left_out))
        if scan:
            _propose(scan, root, [sheet for sheet in sheets if not sheet.checked])
        ranked, names = [], Counter[str]()
        for sheet in sheets:
            with _leaving_out(left_out):
                labels = sheet.labels(classes)
                if len({label.file for label in labels}) > 1:
                    raise UserError(f"{sheet.source} lists the labels of several files. Split it by file.")
                names.update(label.text for label in labels if label.text)
                ranked.append((sheet.checked, sheet.sureness(), sheet))
        if not ranked:
            raise UserError(left_out[0] if left_out else f"{root} holds no audio files.")
        sheets = [sheet for *_, sheet in sorted(ranked, key=lambda each: each[:2])]
        occurring = BREATH_PHASES if names.keys() <= set(BREATH_PHASES) else sorted(names)
        return cls(root, sheets, list(classes or occurring), list(dict.fromkeys(left_out)))


@contextmanager
def _leaving_out(reasons: list[str]) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        reasons.append(str(error))
    except OSError as error:
        reasons.append(f"{error.filename}: {error.strerror}.")


def _sheets(root: Path, channel: int | None, left_out: list[str]) -> Iterator[Sheet]:
    """Labels are paired with recordings as training pairs them. A file that has no subject opens too."""
    pairing = Pairing(root, AUDIO_SUFFIXES, LABEL_SUFFIXES)
    if index := pairing.locate(INDEX_FILE):
        within(root, index)
    known = {each.path: each for each in survey_recordings(root, AUDIO_SUFFIXES, LABEL_SUFFIXES)[0]}
    paths = list(dict.fromkeys([*known, *find_files(root, AUDIO_SUFFIXES)]))
    sources = {path: known[path].labels if path in known else pairing.labels_of(path) for path in paths}
    readers, stems = Counter(sources.values()), Counter(folded(str(path.with_suffix(""))) for path in paths)
    for path, source in track(sources.items(), "Opening"):
        with _leaving_out(left_out):
            duration_s, recording = _duration_s(within(root, path), channel), known.get(path)
            if source and readers[within(root, source)] > 1:
                raise UserError(f"{source} holds the labels of several recordings. Give each its own.")
            if index and not recording:
                warn(f"{path} is not in {INDEX_FILE}, so training will not read its labels. Add it there.")
            stem = path.name if stems[folded(str(path.with_suffix("")))] > 1 else path.stem
            named = bool(recording and recording.columns.get("labels"))
            # In the YOLO layout, which has no subjects, having no label file means having no events.
            checked = not is_proposal(source) if source else bool(recording and not recording.subject)
            yield Sheet(root, path, channel, duration_s, source, _track(source or path, stem, named), checked)


def _duration_s(path: Path, channel: int | None) -> float:
    duration_s = audio_info(path).duration_s
    if not 0 < duration_s <= LONGEST_S:
        raise UserError(f"{path} " + ("is over an hour long. Split it." if duration_s else "is empty."))
    if channel is not None:
        next(audio_blocks(path, channel))  # refuses a channel that it lacks
    return duration_s


def _track(beside: Path, stem: str, named_in_index: bool) -> Path:
    """The first name that training looks for, unless the index names another."""
    if not named_in_index:
        return beside if folded(beside.name) == folded(f"{stem}.txt") else beside.with_name(f"{stem}.txt")
    if beside.suffix.lower() != ".txt":
        raise UserError(f"{beside} is named in {INDEX_FILE}, and only a .txt can be saved. Convert it.")
    return beside


def _propose(scan: Scan, root: Path, sheets: Sequence[Sheet]) -> None:
    """As `zoo predict DIR --out DIR` does, so it uses every core, and a second start has nothing to do."""
    if not sheets:
        return
    model, by_path = scan.bundle.predictor(), {sheet.audio: sheet for sheet in sheets}
    jobs = [job for job in find_jobs(model, [root]) if job.path in by_path]
    for result in track(scan.run(model, jobs), "Proposing", len(jobs)):
        for message in [result.error] if result.error else result.cautions:
            warn(message)
        if not result.error:
            by_path[result.path].source = root / f"{result.name}{TRACK_SUFFIX}"
