"""Bundles that come with the package, a folder each."""

from pathlib import Path

ROOT = Path(__file__).parent


def names() -> list[str]:
    return sorted(manifest.parent.name for manifest in ROOT.glob("*/bundle.json"))


def folder_of(name: str) -> Path | None:
    """The bundle of that name, if there is one."""
    return ROOT / name if name in names() else None
