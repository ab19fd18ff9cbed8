"""Adding takes to a data folder, in the layout that training reads."""

import re
from contextlib import suppress
from itertools import count
from pathlib import Path

import soundfile

from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.files import find_files, replacing, write_json
from zoo.io.labels.files import write_audacity
from zoo.io.names import plain
from zoo.recorder.index import Index
from zoo.recorder.take import Take

TAKE_NAME = re.compile(r"take(\d+)\.", re.IGNORECASE)


def takes_by_subject(root: Path) -> dict[str, list[Path]]:
    folders = (path for path in sorted(root.iterdir()) if path.is_dir() and not path.name.startswith("."))
    return {folder.name: takes for folder in folders if (takes := find_files(folder, AUDIO_SUFFIXES))}


def save_take(root: Path, take: Take) -> Path:
    """Write the audio, its labels and its notes under a new name, all or nothing. Returns the WAV."""
    index = Index.find(root) or (Index.start(root, takes_by_subject(root)) if take.condition else None)
    labels = _claim_name(_subject_folder(root, take.subject))
    audio, notes = labels.with_suffix(".wav"), labels.with_suffix(".json")
    try:
        write_audacity(labels, take.labels)
        write_json(notes, take.notes)
        _write_wav(audio, take)  # last, because audio without labels would stop a training
        if index:
            index.add(audio.relative_to(root), take.condition)
    except BaseException:
        for path in (audio, notes, labels):
            path.unlink(missing_ok=True)
        raise
    return audio


def _subject_folder(root: Path, subject: str) -> Path:
    """`Ana` goes to an existing `ana`: as two subjects, one person could be trained and tested on."""
    known = (path for path in root.iterdir() if path.is_dir() and plain(path.name) == plain(subject))
    folder = min(known, default=root / subject)
    if folder.resolve().parent != root.resolve():
        raise UserError(f"{folder} is a link that leads out of the data folder. Choose another name.")
    folder.mkdir(exist_ok=True)
    return folder


def _claim_name(folder: Path) -> Path:
    """Create the next label file. Only one process can, so the name is ours even beside a second recorder."""
    numbers = [int(match[1]) for path in folder.iterdir() if (match := TAKE_NAME.match(path.name))]
    candidates = (folder / f"take{number:03}.txt" for number in count(max(numbers, default=0) + 1))
    while True:
        with suppress(FileExistsError):
            (path := next(candidates)).touch(exist_ok=False)
            return path


def _write_wav(path: Path, take: Take) -> None:
    with replacing(path) as draft:
        try:
            soundfile.write(draft, take.samples, take.sample_rate, "PCM_24")  # breath is quiet
        except (soundfile.LibsndfileError, AssertionError) as error:  # soundfile asserts on a short write
            raise UserError(f"{path} could not be written. Check that its disk has room.") from error
