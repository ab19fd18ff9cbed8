"""A config as flat settings: how runs are told apart, and named."""

import hashlib
import json
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from zoo import pretrained
from zoo.moved import with_current_targets

PATH_KEYS = ("data.root", "data.background", "data.negatives", "data.unlabelled", "data.added", "task.pool")
NAME_OR_PATH_KEYS = ("data.teacher", "model.backbone", "model.weights")
# Where a run is kept, logged and launched says nothing about what it learns.
BOOKKEEPING = ("out", "logger", "launcher", "grid", "search", "budget", "hydra")
HARDWARE = ("data.workers", "trainer.accelerator", "trainer.devices", "trainer.strategy")
TRAINING_GROUPS = ("optimizer", "scheduler", "callbacks")  # absent unless chosen, and for networks alone
# Keys that are newer than stored runs, each with the value that means what those did. Null needs no entry.
ADDED_KEYS: dict[str, Any] = {
    "data.echo_factor": 1,
    "data.pseudo_label_share": 0.3,
    "model.encoder.stride": 1,
    "data.same_subjects": False,
    "data.ignore": [],
}
# What stored runs have where the default is now `auto`.
BEFORE_AUTO = {"trainer.accelerator": "cpu", "trainer.devices": 2, "data.workers": 0}
MAX_NAME_LENGTH = 120


@dataclass(frozen=True)
class Origin:
    """How a run was asked for, which its resolved config no longer shows."""

    overrides: Mapping[str, str] = field(default_factory=dict)  # as typed, by key
    choices: Mapping[str, str | None] = field(default_factory=dict)  # the option of each config group
    grid: str | None = None


def wandb_sweep() -> str | None:
    """The ID of the sweep whose agent started this process."""
    return os.environ.get("WANDB_SWEEP_ID")


def resolved(config: DictConfig) -> DictConfig:
    """A copy with no interpolations and absolute data paths, which means the same from any folder."""
    copy = OmegaConf.create(
        with_current_targets(OmegaConf.to_container(config, resolve=True, throw_on_missing=True))
    )
    assert isinstance(copy, DictConfig)
    for key in PATH_KEYS:
        if value := OmegaConf.select(copy, key):
            many = OmegaConf.is_list(value)
            paths = [str(Path(str(path)).expanduser().absolute()) for path in (value if many else [value])]
            OmegaConf.update(copy, key, paths if many else paths[0], merge=False)
    for key in NAME_OR_PATH_KEYS:
        value = OmegaConf.select(copy, key)
        if isinstance(value, str) and value not in pretrained.names() and Path(value).expanduser().exists():
            OmegaConf.update(copy, key, str(Path(value).expanduser().absolute()))
    return copy


def flatten(config: DictConfig | Mapping[str, Any], without: Collection[str] = ()) -> dict[str, Any]:
    """Values by the dotted keys that set them on the command line."""
    tree: Any = OmegaConf.to_container(config) if isinstance(config, DictConfig) else config
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": leaf for inner, leaf in flatten(value).items()}
        else:
            flat[str(key)] = value
    return {key: value for key, value in flat.items() if not is_under(key, without)}


def is_under(key: str, parents: Collection[str]) -> bool:
    return any(key == parent or key.startswith((f"{parent}.", f"{parent}/")) for parent in parents)


def as_text(value: Any) -> str:
    """A value as one would type it."""
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), default=str)


def essential(config: DictConfig | Mapping[str, Any], without: Collection[str] = ()) -> dict[str, Any]:
    """Flat settings that are the same whichever release wrote them."""
    tree = OmegaConf.to_container(config) if isinstance(config, DictConfig) else dict(config)
    flat = flatten(with_current_targets(tree), without)
    return {key: value for key, value in flat.items() if value is not None and value != ADDED_KEYS.get(key)}


def differences(old: DictConfig, new: DictConfig) -> list[str]:
    """What would make `new` another run than `old`. The data's fingerprint speaks for its paths."""
    before, after = (essential(config, (*BOOKKEEPING, *HARDWARE, *PATH_KEYS)) for config in (old, new))
    return [
        f"{key} was {as_text(before.get(key))} and is now {as_text(after.get(key))}"
        for key in before | after
        if before.get(key) != after.get(key)
    ]


def settings_digest(config: DictConfig | Mapping[str, Any]) -> str:
    settings = essential(config, BOOKKEEPING)
    settings |= {key: value for key, value in BEFORE_AUTO.items() if settings.get(key) == "auto"}
    return _digest(json.dumps(settings, sort_keys=True, default=str))


def folder_name(settings: Mapping[str, str], stem: str = "") -> str:
    """Such as `fold-0+model.depth-4`, which needs no quotes in a shell or an override.

    A name that had to lose characters ends in a hash, so other settings never share it.
    """
    exact = "+".join(filter(None, [stem, *(f"{key}-{value}" for key, value in sorted(settings.items()))]))
    plain = re.sub(r"[^\w.+-]+", "_", exact, flags=re.ASCII)[:MAX_NAME_LENGTH]
    return plain if plain == exact else f"{plain}-{_digest(exact)[:8]}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:32]
