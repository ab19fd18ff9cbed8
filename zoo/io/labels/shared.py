"""Dividing a table that lists the labels of several recordings."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.files import stem_of
from zoo.io.labels.files import Label
from zoo.io.labels.rows import FILE_HEADERS, SESSION_HEADERS, SUBJECT_HEADERS
from zoo.io.names import plain, plain_header, words_of

_EXTENSION = re.compile(r"(?:\.[a-z0-9]?[a-z][a-z0-9]{0,4})?(?:\.gz)?$")


class Owner(NamedTuple):
    """Whose a row is, as far as the table says."""

    file: str = ""
    session: str = ""
    subject: str = ""


def labels_for(
    recording: Path,
    labels: Sequence[Label],
    table: Path,
    *,
    subject: str = "",
    columns: Mapping[str, str] | None = None,
) -> list[Label]:
    """Those of the `labels` in `table` that belong to a recording, by its file, session or subject column.

    `columns` is the recording's row of recordings.csv, which may name its session.
    """
    owners = [Owner(label.file, label.session, label.subject) for label in labels]
    ours = _ours(set(owners), recording, table, subject, columns or {})
    return [label for label, owner in zip(labels, owners, strict=True) if owner in ours]


def rows_for(
    recording: Path,
    rows: pd.DataFrame,
    table: Path,
    *,
    subject: str = "",
    columns: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Like `labels_for`, for a table of reference values. The columns that divide it are left out."""
    headers = [_first_of(rows.columns, names) for names in (FILE_HEADERS, SESSION_HEADERS, SUBJECT_HEADERS)]
    if not any(headers):
        return rows
    cells = [map(_as_text, rows[header]) if header else [""] * len(rows) for header in headers]
    owners = list(map(Owner, *cells))
    ours = _ours(set(owners), recording, table, subject, columns or {})
    return rows.loc[[owner in ours for owner in owners]].drop(columns=list(filter(None, headers)))


def _ours(
    owners: set[Owner], recording: Path, table: Path, subject: str, columns: Mapping[str, str]
) -> set[Owner]:
    is_its_own = plain(table.name).startswith(plain(stem_of(recording))) and table != recording
    files, sessions, subjects = ({owner[at] for owner in owners} - {""} for at in range(3))
    if is_its_own or table == recording:
        subjects = set()  # In a recording's own table, they are the animals that can be heard in it.
        if len(files or sessions) < 2:  # The two files may have been renamed since.
            return owners
    ours, hint = owners, ""
    if files:
        matching = _matching_files(files, recording)
        if not matching and recording == table:
            raise UserError(
                f"{table} lists the labels of {len(files)} audio files, and none has its name. "
                "Split it by file."
            )
        ours = {owner for owner in owners if owner.file in matching}
    elif sessions:
        stated = columns.get(_first_of(columns, SESSION_HEADERS) or "", "")
        matching = _matching_sessions(sessions, stated, recording, table)
        hint = (
            f" Its sessions are {', '.join(sorted(sessions)[:5])}{', ...' * (len(sessions) > 5)}. "
            "If the recording is one of them, name it in a column session of recordings.csv."
        )
        if not matching and not stated and len(sessions) == 1:
            warn(f"{table} names one session only, and all its labels were given to {recording.name}.{hint}")
            matching = sessions
        ours = {owner for owner in owners if owner.session in matching}
    # Names such as day1 recur from subject to subject.
    if subject and (plain(subject) in map(plain, subjects) or (len(subjects) > 1 and not files)):
        ours = {owner for owner in ours if plain(owner.subject) in (plain(subject), "")}
    if owners and not ours:
        warn(f"{table} has no labels for {recording.name}, which therefore counts as having no events.{hint}")
    return ours


def _matching_files(files: Collection[str], recording: Path) -> set[str]:
    """Those whose paths end most like the recording's."""
    ours = _parts(str(recording.absolute()))
    shared = {file: _shared_length(_parts(file), ours) for file in files}
    best = max(shared.values())
    matching = {file for file in files if best and shared[file] == best}
    whole = {file for file in matching if len(_parts(file)) == best}
    # If p01/take.wav and p02/take.wav fit equally well, then neither is p03/take.wav.
    return whole or (matching if len({_parts(file)[best] for file in matching}) == 1 else set())


def _matching_sessions(sessions: Collection[str], stated: str, recording: Path, table: Path) -> set[str]:
    """The stated session, or else the one that the recording's name, or that of its folder, contains."""
    if stated:
        return {session for session in sessions if _key(session) == _key(stated)}
    for name in (stem_of(recording), recording.absolute().parent.name):
        found = {session for session in sessions if _names_session(name, session)}
        # The session s1_morning is a closer fit than s1.
        found = {one for one in found if not any(_is_part(_key(one), _key(other)) for other in found)}
        if len(set(map(_key, found))) > 1:
            raise UserError(
                f"{recording} could be any of the sessions {', '.join(sorted(found))} in {table}. "
                "Name its own in a column session of recordings.csv."
            )
        if found:
            return found
    return set()


def _names_session(name: str, session: str) -> bool:
    ours, theirs = _key(name), _key(session)
    if len(theirs) == 1 and theirs[0].isdecimal():  # A bare number in a name is as likely the subject's.
        words = SESSION_HEADERS.split()
        return ours == theirs or any(_contains(ours, (word, *theirs)) for word in ("s", "ses", *words))
    return _contains(ours, theirs)


@lru_cache(maxsize=65_536)
def _key(name: str) -> tuple[str, ...]:
    """`Day_01` and `day1` are both day, 1."""
    pieces = re.findall(r"\d+|\D+", " ".join(words_of(name)))
    return tuple(word.lstrip("0") or "0" for piece in pieces for word in piece.split()) or (name,)


def _contains(whole: tuple[str, ...], part: tuple[str, ...]) -> bool:
    return any(whole[at : at + len(part)] == part for at in range(len(whole)))


def _is_part(part: tuple[str, ...], whole: tuple[str, ...]) -> bool:
    return part != whole and _contains(whole, part)


@lru_cache(maxsize=1 << 18)
def _parts(file: str) -> tuple[str, ...]:
    """The stem, then the folders from the innermost. Uploads get an underscore for each space."""
    path = PureWindowsPath(plain(file.replace(" ", "_")))  # It understands both kinds of slash.
    return (_EXTENSION.sub("", path.name, count=1), *path.parts[-2::-1])


def _shared_length(listed: Sequence[str], ours: Sequence[str]) -> int:
    pairs = list(zip(listed, ours, strict=False))
    return next((at for at, (first, second) in enumerate(pairs) if first != second), len(pairs))


def _first_of(headers: Iterable[str], wanted: str) -> str | None:
    spellings = {plain_header(header): header for header in headers}
    return next((spellings[key] for key in wanted.split() if key in spellings), None)


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if pd.isna(cell) else f"{cell:.15g}"
    return str(cell)
