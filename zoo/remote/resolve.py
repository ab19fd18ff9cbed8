"""From any name of a run, checkpoint or bundle to a path on this machine."""

import math
import os
import re
import time
from pathlib import Path
from pkgutil import resolve_name

from zoo.errors import UserError, warn
from zoo.io.files import STRAY_BEGINNINGS, read_json, write_json
from zoo.remote.version import Version

# For each scheme: its `look_up(address) -> Version`, and the variable that names another server.
STORES = {
    "wandb": ("zoo.remote.wandb_artifacts:look_up", "WANDB_BASE_URL"),
    "hf": ("zoo.remote.hugging_face:look_up", "HF_ENDPOINT"),
}
DOWNLOADS = "downloads"
MARKERS = ("bundle.json", "run.json")  # of a bundle, and of a run
ALIAS_KEPT_S = 60  # a command opens its model several times, and must get the same version each time

_asked_at_s: dict[tuple[str, str | None], float] = {}


def is_remote(name: object) -> bool:
    """Whether it is an address or a zip file, so that its files lie in the cache."""
    return _scheme_of(name) is not None or _is_zip(name)


def local_path(name: object) -> Path:
    """The folder or checkpoint that `name` stands for. A plain path is returned as it is."""
    if _scheme_of(name):
        return _model_in(_downloaded(str(name))[1], name)
    path = Path(str(name)).expanduser()
    return _model_in(_unzipped(path), name) if _is_zip(name) else path


def fixed_address(address: str) -> str:
    """The address of the very version that `local_path` gives for it."""
    return _downloaded(address)[0]


def is_downloaded(path: Path) -> bool:
    from zoo.io.cache import cache_root

    return path.resolve().is_relative_to((cache_root() / DOWNLOADS).resolve())


def _scheme_of(name: object) -> str | None:
    return match[1] if (match := re.match(r"([a-z][a-z0-9+]+)://", str(name))) else None


def _is_zip(name: object) -> bool:
    path = Path(str(name)).expanduser()
    return path.suffix.lower() == ".zip" and not path.is_dir()


def _unzipped(path: Path) -> Path:
    from zoo.io.cache import cache_root, checked_folder, content_key
    from zoo.remote.zip_files import extract

    return checked_folder(cache_root() / DOWNLOADS / content_key(path), lambda draft: extract(path, draft))


def _downloaded(address: str) -> tuple[str, Path]:
    """Asks the store unless the address names a fixed version. Without an answer, the last copy serves."""
    from zoo.io.cache import cache_root, checked_folder, content_key, is_unchanged

    if (scheme := _scheme_of(address)) not in STORES:
        raise UserError(f"{address}: only wandb:// and hf:// can be fetched. Download it, and give its path.")
    look_up, variable = STORES[scheme]
    root, server = cache_root() / DOWNLOADS, os.environ.get(variable)
    try:
        fixed, name = read_json(root / f"{content_key(address, server)}.json")
        known = (fixed, root / name) if is_unchanged(root / name) else None
    except (OSError, UserError, TypeError, ValueError):
        known = None
    is_recent = time.monotonic() - _asked_at_s.get((address, server), -math.inf) < ALIAS_KEPT_S
    if known and (known[0] == address or is_recent):
        return known
    try:
        version: Version = resolve_name(look_up)(address)
    except UserError as error:
        if not known:
            raise
        warn(f"{error} The copy of {known[0]} that was downloaded earlier is used.")
    else:
        known = version.address, checked_folder(root / content_key(version.digest), version.download)
        for each in (address, version.address):
            write_json(root / f"{content_key(each, server)}.json", [known[0], known[1].name])
    _asked_at_s[address, server] = time.monotonic()
    return known


def _model_in(folder: Path, name: object) -> Path:
    """An archive often wraps its content in one folder, and an artifact may be a single file."""
    if any((folder / marker).is_file() for marker in MARKERS):
        return folder
    entries = [path for path in folder.iterdir() if not path.name.startswith(STRAY_BEGINNINGS)]
    models = [path for path in entries if path.is_dir() or path.suffix == ".ckpt"]
    if len(models) != 1:
        found = ", ".join(sorted(path.name for path in entries)[:5]) or "nothing"
        raise UserError(f"{name} is not one bundle, run or checkpoint: it holds {found}.")
    return _model_in(models[0], name) if models[0].is_dir() else models[0]
