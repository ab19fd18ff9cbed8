"""Names as people type them: case and spaces carry no meaning."""

import re
import unicodedata


def plain(name: object) -> str:
    """What is left of a name to compare: no case, no spaces, and one spelling of each accented letter."""
    return "".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def plain_header(name: object) -> str:
    """Like `plain`, for columns, where `Heart Rate`, `heart-rate` and `heart_rate` are one name."""
    return plain(name).replace("_", "").replace("-", "")


def words_of(name: str) -> list[str]:
    """`SampleTime_ms` as sample, time, ms."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.casefold())
