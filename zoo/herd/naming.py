"""The pen and the clock time of a recording, from its folders and its name."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import PurePosixPath

from zoo.errors import UserError

FIELDS = {
    "{pen}": r"(?P<pen>[^/]+?)",
    "*": r"[^/]*?",
    "%Y": r"(?P<Y>\d{4})",
    "%y": r"(?P<y>\d\d)",
    "%m": r"(?P<m>\d\d)",
    "%d": r"(?P<d>\d\d)",
    "%H": r"(?P<H>\d\d)",
    "%M": r"(?P<M>\d\d)",
    "%S": r"(?P<S>\d\d)",
}
# Year first, with any separators; the date may be in the folders. AudioMoth writes 20240301_120000.
YEAR_FIRST = re.compile(
    r"(?P<prefix>[^/]*?)[-_ .]*(?<!\d)(?P<Y>(?:19|20)\d\d)[-_./]?(?P<m>\d\d)[-_./]?(?P<d>\d\d)[-_T ./$]?"
    r"(?P<H>\d\d)[-_.:h]?(?P<M>\d\d)(?:[-_.:m]?(?P<S>\d\d))?(?!\d)[^/]*$"
)
AUDIOMOTH_HEX = re.compile(r"[5-7][0-9A-F]{7}")  # early firmware: seconds since 1970
DATE_FOLDERS = re.compile(r"(?:^|/)(?:19|20)\d\d(?:[-_./]?[01]\d(?:[-_./]?[0-3]\d)?)?(?=/|$)")


@dataclass(frozen=True)
class Origin:
    pen: str
    start: datetime


class Naming:
    """`pattern` describes the end of a path without its extension, as in `{pen}/*_%d.%m.%Y_%H%M`.

    Where nothing names the pen, it is the folders that are not dates, or else what precedes the time.
    """

    def __init__(self, pattern: str | None = None) -> None:
        self.pattern = _compile(pattern) if pattern else None

    def origin(self, path: PurePosixPath, top: PurePosixPath) -> Origin | None:
        """`path` has no extension and starts below the folder `top`. None if it holds no valid time."""
        match = self.pattern.search(str(top / path)) if self.pattern else YEAR_FIRST.search(str(path))
        parts = match.groupdict(default="") if match else {}
        if not self.pattern and AUDIOMOTH_HEX.fullmatch(path.name):
            start = datetime.fromtimestamp(int(path.name, 16), UTC).replace(tzinfo=None)
        else:
            try:
                year = int(parts.get("Y") or f"20{parts['y']}")
                month, day, hour, minute, second = (int(parts.get(field) or 0) for field in "mdHMS")
                start = datetime(year, month, day, hour, minute, second)
            except (KeyError, ValueError):
                return None
        folders = DATE_FOLDERS.sub("", "/".join(path.parts[:-1])).strip("/")
        return Origin(parts.get("pen") or folders or parts.get("prefix") or top.name, start)


def _compile(pattern: str) -> re.Pattern[str]:
    pieces = re.split(r"(\{\w*\}|\*|%.)", pattern.replace("\\", "/"))
    fields = pieces[1::2]
    if unknown := [field for field in fields if field not in FIELDS]:
        raise UserError(f"--pattern: there is no {unknown[0]}. Use {' '.join(FIELDS)}.")
    if not ({"%m", "%d", "%H"} <= set(fields) and {"%Y", "%y"} & set(fields)):
        raise UserError("--pattern needs a year, a month, a day and an hour, as in '{pen}/%Y%m%d_%H%M%S'.")
    for index in range(len(pieces)):
        piece = pieces[index]
        if index % 2 == 0:
            pieces[index] = re.escape(piece)
        elif piece != "*" and piece in fields[: index // 2]:  # a date in both the folder and the name
            pieces[index] = f"(?P={piece.strip('%{}')})"
        else:
            pieces[index] = FIELDS[piece]
    return re.compile(rf"(?:^|/){''.join(pieces)}$")
