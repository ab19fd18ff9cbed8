"""A run's settings as W&B holds them, and back."""

from collections.abc import Mapping
from typing import Any

from omegaconf import DictConfig, OmegaConf

from zoo.moved import current_key, with_current_targets
from zoo.runs.settings import BOOKKEEPING, flatten

RECORD = "record"  # the key of what run.json says about the run


def to_wandb(config: DictConfig, record: Mapping[str, Any]) -> dict[str, Any]:
    """Nested, because a dot in one of W&B's filters goes down a level. So no key may hold one."""
    choices = record["choices"]
    return _nested(OmegaConf.to_container(config)) | {
        "experiment": choices.get("experiment"),
        "choices": _nested(choices),
        RECORD: {
            "overrides": [f"{key}={value}" for key, value in record["overrides"].items()],
            "data_fingerprint": record["data_fingerprint"],
            "simulated": record["simulated"],
        },
    }


def from_wandb(stored: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The flat config, and the part of run.json that went with it."""
    config = with_current_targets({key: value for key, value in stored.items() if not key.startswith("_")})
    overrides = {
        current_key(key): value for key, _, value in (o.partition("=") for o in stored[RECORD]["overrides"])
    }
    record = {**stored[RECORD], "overrides": overrides, "choices": stored["choices"]}
    return flatten(config, (*BOOKKEEPING, RECORD, "choices")), record


def _nested(tree: Any) -> Any:
    if not isinstance(tree, dict):
        return tree
    return {str(key).replace(".", "_"): _nested(value) for key, value in tree.items() if key != "_partial_"}
