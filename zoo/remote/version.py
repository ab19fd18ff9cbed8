"""What a store answers when it is asked for an address."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Version:
    address: str  # names this version for good, where an alias or a branch can move on
    digest: str  # changes with its content
    download: Callable[[Path], None]  # fills an empty folder, and checks each file against the store's digest
