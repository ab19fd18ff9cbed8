"""Sizes that no real recording reaches. They are checked before anything is allocated."""

from pathlib import Path

from zoo.errors import UserError

MAX_TABLE_BYTES = 2_000_000_000  # once unpacked
MAX_LABEL_BYTES = 50_000_000
MAX_LABEL_ROWS = 500_000
MAX_WATCH_ECG_BYTES = 10_000_000  # 30 s take 120 kB
MAX_NAME_LENGTH = 200  # a longer header is taken as it is, without looking for its unit
MAX_ACTIVITY_BYTES = 500_000_000
MAX_COLUMNS = 2_000
MAX_VALUES = 500_000_000  # of a table or a sensor file, over all its channels
MAX_SHEET_CELLS = 50_000_000
MIN_AUDIO_RATE_HZ, MAX_AUDIO_RATE_HZ = 100, 1_536_000
MAX_AUDIO_HOURS = 24 * 31
MAX_PAUSE_HOURS = 24  # a pause takes no room in its file
MAX_WHOLE_AUDIO_SAMPLES = 2_000_000_000  # where a file is held in memory; prediction reads it in blocks


def check_limit(path: Path, amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise UserError(
            f"{path} has more than {limit:,} {what}, which is the limit. "
            "Split it into smaller files, or export it again if it cannot be that large."
        )
