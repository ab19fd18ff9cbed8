"""A timm image network that looks at the spectrogram."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from zoo.errors import UserError
from zoo.nets.backbones.source import UNSTATED_LICENCE, Description, Source, loading, optional_library

IMAGE_MEAN, IMAGE_SD = 0.45, 0.225  # of ImageNet's grey levels
FINEST_STRIDE = 4
PROBE_STEPS = 256
REMEDY = (
    "Give a convolutional timm model, such as resnet18.a1_in1k, or a folder with its config.json and weights."
)


class ImageBackbone(nn.Module):
    """[batch, steps, bands] -> what `encoder` gives.

    Each stage down to `max_stride` adds its features to the steps that it covers: the early ones place
    an event, and the late ones know it. Later stages are dropped.
    """

    def __init__(
        self,
        in_features: int,
        width: int,
        depth: int,
        source: Source,
        encoder: Callable[..., Any],
        max_stride: int = 16,
    ) -> None:
        super().__init__()
        with loading(source, REMEDY):
            self.pretrained, self.description = _load(source)
            with torch.no_grad():
                probe = torch.zeros(1, 1, in_features, PROBE_STEPS)
                maps = self.pretrained.eval().forward_intermediates(probe, intermediates_only=True)
            strides = [PROBE_STEPS // each.shape[-1] for each in maps]
            self.stages = [at for at, stride in enumerate(strides) if FINEST_STRIDE <= stride <= max_stride]
            if not self.stages:
                raise UserError(f"model.encoder.max_stride is {max_stride}, but the stages have {strides}.")
            self.pretrained.prune_intermediate_layers(self.stages, prune_norm=True, prune_head=True)
        self.pretrained.train().to(memory_format=torch.channels_last)  # faster on a CPU
        self.strides = [strides[stage] for stage in self.stages]
        self.taps = nn.ModuleList(nn.Linear(maps[stage][0, :, :, 0].numel(), width) for stage in self.stages)
        self.encoder = encoder(width, width=width, depth=depth)
        self.out_features = self.encoder.out_features

    def forward(self, sequence: Tensor) -> Tensor:
        whole_strides = pad(sequence.transpose(1, 2)[:, None], (0, max(self.strides) - 1))
        maps = self.pretrained.forward_intermediates(
            (whole_strides - IMAGE_MEAN) / IMAGE_SD, self.stages, stop_early=True, intermediates_only=True
        )
        by_step = [
            tap(features.flatten(1, 2).transpose(1, 2)).repeat_interleave(stride, dim=1)[
                :, : sequence.shape[1]
            ]
            for tap, features, stride in zip(self.taps, maps, self.strides, strict=True)
        ]
        return self.encoder(sum(by_step))


def _load(source: Source) -> tuple[Any, Description]:
    timm = optional_library("timm")
    if not isinstance(source, str):
        # From a bundle, which may be anyone's: it can name a model of timm's, but no file and no hub.
        name, arguments = source["architecture"]["name"], _numeric(source["architecture"]["arguments"])
        return timm.models.model_entrypoint(name)(pretrained=False, **arguments | {"in_chans": 1}), source
    folder = Path(source).expanduser()
    if folder.is_dir():
        source = f"local-dir:{folder}"
    elif "/" in source and ":" not in source and not folder.is_absolute():
        source = f"hf-hub:{source}"
    network = timm.create_model(source, pretrained=True, in_chans=1)
    about = network.pretrained_cfg
    return network, Description(
        name=".".join(filter(None, [about["architecture"], about.get("tag")])),
        licence=about.get("license") or UNSTATED_LICENCE,
        architecture={"name": about["architecture"], "arguments": _numeric(network._model_args)},
    )


def _numeric(arguments: dict[str, Any]) -> dict[str, Any]:
    def is_numeric(value: Any) -> bool:
        return (
            all(map(is_numeric, value)) if isinstance(value, list | tuple) else isinstance(value, int | float)
        )

    if other := [key for key, value in arguments.items() if not is_numeric(value)]:
        raise ValueError(f"its argument {other[0]} is no number")
    return json.loads(json.dumps(arguments))  # tuples as lists, as they will be read back
