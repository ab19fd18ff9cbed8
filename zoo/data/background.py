"""Sounds of the surroundings, which hold nothing that a model looks for."""

import re
from pathlib import Path

from zoo.data.recordings import BACKGROUND, PART_NAMES, Recording
from zoo.errors import UserError
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.files import find_files


def find_background(folder: str | None, source_pattern: str | None) -> list[Recording]:
    """Sounds of the surroundings. Files whose names give the same match of `source_pattern` stay together.

    Subfolders named train, val and test fix the split. The folder that holds a file names its `kind`.
    """
    if folder is None:
        return []
    root = Path(folder).expanduser()
    paths = find_files(root, AUDIO_SUFFIXES) if root.is_dir() else []
    if not paths:
        raise UserError(f"data.background: {root} is not a folder with audio in it.")
    recordings = []
    firsts: dict[str, Recording] = {}
    for path in paths:
        name = path.relative_to(root).as_posix()
        match = re.search(source_pattern, path.name) if source_pattern else None
        source = match[match.lastindex or 0] if match else name
        split = PART_NAMES.get(name.partition("/")[0].lower(), "")
        sound = Recording(f"{BACKGROUND}/{name}", path, f"{BACKGROUND}:{source}", None, BACKGROUND, split)
        if (first := firsts.setdefault(source, sound)).split != split:
            raise UserError(f"data.background: {first.path} and {path} share a source. Keep them together.")
        recordings.append(sound)
    return recordings


def kind_of(sound: Recording) -> str:
    """Such as `footsteps` or `wind`."""
    return sound.path.parent.name.lower()
