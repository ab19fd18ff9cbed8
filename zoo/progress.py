"""Progress bars for work that may take a while."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """A bar on a terminal's standard error that appears after a second and clears itself."""
    return tqdm(items, description, total, leave=False, delay=1.0, disable=None)
