"""Refusing keys that nothing reads. Within a group that names a class, its constructor does that."""

import json
import re
from collections.abc import Collection
from functools import cache
from importlib.resources import files

import yaml
from omegaconf import DictConfig, OmegaConf

from zoo.errors import UserError
from zoo.runs.settings import is_under

ONLY_BY_REFERENCE = (
    "frontend",
    "inputs",
    "wrapper",
)  # groups that act where a model or its data points to them


def check_all_is_read(config: DictConfig, typed: Collection[str] = (), command: str = "train") -> None:
    """Of an unresolved config: a key of the user's own counts as read if another refers to it."""
    written = json.dumps(OmegaConf.to_container(config), default=str)
    for key in map(str, config):
        if re.search(rf"\$\{{[^}}]*\b{re.escape(key)}\b", written):
            continue
        if key not in _own_keys(command) and (command, key) != ("train", "wrapper"):
            raise UserError(f"Nothing reads {key}. Leave it out: `--cfg job` lists the settings.")
        if command == "export" and key == "data" and (others := set(map(str, config.data)) - {"root"}):
            raise UserError(f"Nothing reads data.{min(others)}: an export keeps the model's settings.")
        if key in ONLY_BY_REFERENCE and any(is_under(each, [key]) for each in typed):
            raise UserError(f"This model does not read {key}. Leave it out.")


@cache
def _own_keys(command: str) -> set[str]:
    primary = yaml.safe_load((files("zoo.conf") / f"{command}.yaml").read_text("utf-8"))
    groups = (name for entry in primary["defaults"] if isinstance(entry, dict) for name in entry)
    return {*primary, *groups, "hydra"}
