"""Finding the files that belong to a recording, whatever the case of their names."""

import unicodedata
from collections.abc import Collection
from functools import cache
from pathlib import Path

from zoo.errors import warn
from zoo.io.files import stem_of
from zoo.io.labels.files import is_note
from zoo.runtime.outputs import is_proposal

MEDIA_FOLDERS = ("images", "audio")  # in the YOLO layout, `labels` lies beside one of these


def folded(name: str) -> str:
    """A file name as Windows and macOS compare it."""
    return unicodedata.normalize("NFC", name).casefold()


class Pairing:
    """A label file has its recording's name, with one of `label_endings` in place of the ending."""

    def __init__(self, root: Path, endings: Collection[str], label_endings: Collection[str]) -> None:
        self.root = root
        self.endings, self.label_endings = [*map(folded, endings)], [*map(folded, label_endings)]
        self._listing = cache(lambda folder: {folded(p.name): p for p in sorted(folder.glob("*"))})

    def locate(self, name: str, start: Path | None = None) -> Path | None:
        """The file or folder that a user means by `name`, which may have been typed on another system."""
        name, path = name.replace("\\", "/"), start or self.root
        if (path / name).exists():
            return path / name
        for part in Path(name).parts:
            if folded(part) not in self._listing(path):
                return None
            path = self._listing(path)[folded(part)]
        return path

    def is_label_file(self, path: Path) -> bool:
        """`take_rate.csv` ends like a recording in `.csv`, but more so like a label file in `_rate.csv`."""
        return _ending_length(path, self.label_endings) > _ending_length(path, self.endings)

    def labels_of(self, path: Path, besides: Collection[Path] = ()) -> Path | None:
        """A model's proposal counts only where there are no other labels. No file in `besides` counts."""
        name, proposals = folded(path.name), list[Path]()
        length = _ending_length(path, self.endings)
        stems = [name[:-length] if length else folded(stem_of(path)), name]
        for folder in filter(None, [self._mirror(path.parent), path.parent]):
            beside = self._listing(folder)
            names = [stem + ending for stem in stems for ending in self.label_endings]
            found = [beside[each] for each in dict.fromkeys(names) if each in beside and each != name]
            found = [each for each in found if each not in besides and not is_note(each)]
            proposals += filter(is_proposal, found)
            found = [each for each in found if each not in proposals]
            if len(found) > 1:
                warn(
                    f"{path} has several label files. {found[0].name} was read, and {found[1].name} was not."
                )
            if found:
                return found[0]
        return next(iter(proposals), None)

    def companions_of(self, path: Path) -> tuple[Path, ...]:
        """The samples behind a WFDB header."""
        names = [folded(path.stem) + suffix for suffix in (".dat", ".mat") if path.suffix == ".hea"]
        return tuple(self._listing(path.parent)[name] for name in names if name in self._listing(path.parent))

    def _mirror(self, folder: Path) -> Path | None:
        parts = list(folder.relative_to(self.root).parts) if folder.is_relative_to(self.root) else []
        mirrored = ["labels" if part.lower() in MEDIA_FOLDERS else part for part in parts]
        return self.locate("/".join(mirrored)) if mirrored != parts else None


def _ending_length(path: Path, endings: Collection[str]) -> int:
    return max((len(ending) for ending in endings if folded(path.name).endswith(ending)), default=0)
