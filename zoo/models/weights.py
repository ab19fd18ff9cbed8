"""A network's weights as safetensors, a format that holds numbers and no code."""

from collections.abc import Callable
from pathlib import Path

from safetensors.torch import load_file, save
from torch import Tensor, nn

from zoo.errors import UserError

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
