"""A network's weights as safetensors, a format that holds numbers and no code."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from safetensors.torch import load_file, save
from torch import Tensor, nn

from zoo.errors import UserError
from zoo.nets.classes import with_known_classes

Weights = dict[str, Tensor]


def save_weights(network: nn.Module, path: Path) -> None:
    path.write_bytes(save({name: value.contiguous().clone() for name, value in _learned(network).items()}))


def load_weights(network: nn.Module, path: Path, adapt: Callable[[Weights], Weights] = dict) -> None:
    """Into a network that was built with the same settings, or that `adapt` makes them fit."""
    if not path.is_file():
        raise UserError(f"{path} is missing. Copy the whole bundle.")
    weights, shapes = (
        adapt(load_file(path)),
        {name: value.shape for name, value in network.state_dict().items()},
    )
    misfits = [name for name, value in weights.items() if shapes.get(name) != value.shape]
    # A front-end that the weights lack was static, and keeps its first values.
    if misfits := misfits + [name for name in shapes if name not in weights and not _of_nnaudio(name)]:
        raise UserError(
            f"{path} does not fit this network at {misfits[0]}. Use the settings in its bundle.json."
        )
    network.load_state_dict(weights, strict=False)


def _learned(network: nn.Module) -> dict[str, Tensor]:
    """All but nnAudio's fixed kernels, which follow from the settings and can outweigh the rest."""
    fixed = {name for name, _ in network.named_buffers() if _of_nnaudio(name)}
    return {name: value for name, value in network.state_dict().items() if name not in fixed}


def _of_nnaudio(name: str) -> bool:
    return "nnaudio" in name.split(".")


def load_with_other_classes(
    network: nn.Module,
    class_layers: Collection[nn.Module],
    path: Path,
    classes: Sequence[str],
    known: Sequence[str],
) -> None:
    """From a model of the `known` classes. `class_layers` keep what they learned of those that both have."""
    by_class = {
        f"{prefix}.{name}": fresh
        for prefix, layer in network.named_modules()
        if layer in class_layers
        for name, fresh in layer.named_parameters()
    }

    def adapt(learned: Weights) -> Weights:
        return learned | {
            name: with_known_classes(fresh, classes, learned[name], known)
            for name, fresh in by_class.items()
            if name in learned and learned[name].shape[1:] == fresh.shape[1:]
        }

    load_weights(network, path, adapt)
