"""Frame detectors around any sequence encoder, for the recipes `sensor_events` and `sound_events`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import avg_pool1d, max_pool1d

from zoo.errors import UserError
from zoo.models.events.frames import ONSET_FRAMES, FrameDetector
from zoo.models.events.network import clip_layout
from zoo.models.network import Network
from zoo.models.signals.network import check_size, sensor_stem
from zoo.models.weights import load_with_other_classes
from zoo.nets.losses import ClassLoss
from zoo.nets.stem import ConvStem
from zoo.runtime.events.timeline.frames import FrameRules
from zoo.runtime.spec import Spec

CONTEXT_SHARE = 1 / 8  # of a clip, at each end, where its neighbours are trusted instead
SHORTEST_SHARE = 0.75  # of the training events' shortest length: a briefer one is noise
LONGEST_CLIPS = 64  # an event that outlasts this many clips is cut


class SoundDetector(FrameDetector):
    """A `FrameDetector` with two-dimensional convolutions ahead of its encoder."""

    def __init__(
        self, spec: Spec, *, encoder: Callable[..., Any], width: int, depth: int, **options: Any
    ) -> None:
        check_size(width, depth)
        stem = partial(ConvStem, encoder=encoder, channels=[max(4, width // 4)] * 2 + [max(4, width // 2)])
        super().__init__(spec, encoder=stem, width=width, depth=depth, **options)


class SensorDetector(Network):
    """[batch, channels, samples] -> [batch, frames, classes, 2]: is the class active, and has it just begun?

    Args:
        max_steps: The most frames in a clip, which decides how finely events are placed.
        rules: Any of `FrameRules`. Their defaults follow from a frame and from the training events.
    """

    loss_targets = "classes"

    def __init__(
        self,
        spec: Spec,
        *,
        encoder: Callable[..., Any],
        width: int,
        depth: int,
        max_steps: int = 256,
        rules: Mapping[str, Any] | None = None,
        frontend: None = None,
        **recipe: Any,
    ) -> None:
        check_size(width, depth)
        if frontend:
            raise UserError("A frontend= is for audio. Leave it out.")
        super().__init__(spec, **recipe)
        self.stem, self.hop = sensor_stem(spec, width, max_steps)
        self.encoder = encoder(width, width=width, depth=depth)
        self.head = nn.Linear(self.encoder.out_features, 2 * len(spec.classes))
        frame_s = self.hop / spec.sample_rate
        clip_s = spec.parameters["window"] // self.hop * frame_s
        shortest_s = max(frame_s, SHORTEST_SHARE * spec.parameters["shortest_event_s"])
        usual = FrameRules(0.5, shortest_s, frame_s, split_above=0.5, max_duration_s=LONGEST_CLIPS * clip_s)
        self.spec = spec.using(
            "frames",
            clip=clip_layout(
                spec.sample_rate, self.hop, clip_s, CONTEXT_SHARE * clip_s, CONTEXT_SHARE * clip_s
            ),
            hop=self.hop,
            rules=asdict(FrameRules(**asdict(usual) | dict(rules or {}))),
        )

    def forward(self, samples: Tensor) -> Tensor:
        known = 1 - samples.isnan().to(samples.dtype).amin(dim=1, keepdim=True)
        return (
            self.logits(samples).sigmoid() * avg_pool1d(known, self.hop)[:, 0, :, None, None]
        )  # none in a gap

    def logits(self, samples: Tensor) -> Tensor:
        whole_frames = samples[..., : samples.shape[-1] // self.hop * self.hop]
        flat = self.head(self.encoder(self.stem(whole_frames)))
        return flat.reshape(flat.shape[0], -1, len(self.spec.classes), 2)

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        samples, targets = batch
        active = avg_pool1d(targets[:, :, 0], self.hop)  # NaN where any sample of a frame does not count
        onsets = max_pool1d(
            max_pool1d(targets[:, :, 1].nan_to_num(), self.hop), ONSET_FRAMES, 1, ONSET_FRAMES // 2
        )
        frames = torch.stack([active, onsets], dim=-1).transpose(1, 2)
        counts, logits = active[:, 0].isfinite(), self.logits(samples).float()
        criterion = self.criterion or ClassLoss()
        return (
            criterion(logits[counts][..., 0], frames[counts][..., 0])
            + criterion(logits[counts][..., 1], frames[counts][..., 1])
        ) / 2

    def start_with_other_classes(self, weights: Path, known: Sequence[str]) -> None:
        load_with_other_classes(self, [self.head], weights, self.spec.classes, known)
