"""What a checkpoint holds beside its weights and hyperparameters, and the way from it back to a network."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from zoo.data.lineage import Lineage
from zoo.errors import UserError
from zoo.models.building import build
from zoo.models.checkpoints import read_checkpoint
from zoo.models.safe_loading import check_safe_to_build
from zoo.models.trainable import Trainable
from zoo.moved import with_current_targets
from zoo.runtime.spec import Spec

Kind = TypeVar("Kind", bound=Trainable)
RECORD = "vitalzoo"  # as JSON text, for `weights_only` refuses even a NumPy number


def write_record(network: Trainable, checkpoint: dict[str, Any]) -> None:
    if "model" in network.hparams:  # else it was built by hand
        record = {"spec": asdict(network.spec), "trained_on": network.trained_on}
        checkpoint[RECORD] = json.dumps(record | {"lineage": network.lineage.to_json()})


def recorded_lineage(checkpoint: Mapping[str, Any]) -> Lineage:
    return Lineage.from_json(json.loads(checkpoint.get(RECORD, "{}")).get("lineage"), Path("The checkpoint"))


def rebuilt(kind: type[Kind], path: Any, changes: Mapping[str, Any], strict: bool) -> Kind:
    checkpoint = read_checkpoint(path, "Give a checkpoint that a Trainer saved.")
    if RECORD not in checkpoint:
        raise UserError(
            f"{path} does not say how its network was built. If it is from an older run, "
            "use that run's folder; else pass spec= and the network's other arguments."
        )
    record = with_current_targets(json.loads(checkpoint[RECORD]))
    settings = with_current_targets(dict(checkpoint[kind.CHECKPOINT_HYPER_PARAMS_KEY]))
    check_safe_to_build(settings | {"trainer": None, "trained_on": record["trained_on"]}, path)
    settings["model"] |= changes
    network = build(settings, "model", spec := Spec(**record["spec"]))
    if not isinstance(network, kind):
        raise UserError(f"{path} holds a {type(network).__name__}, not a {kind.__name__}.")
    network.adopt(settings)
    network.spec, network.trained_on = network.spec if changes else spec, record["trained_on"]
    network.lr = changes.get("lr", network.lr)
    network.on_load_checkpoint(checkpoint)
    network.load_state_dict(checkpoint["state_dict"], strict=strict)
    return network
