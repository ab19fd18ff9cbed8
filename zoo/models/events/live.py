"""Frame labelling for live use: a causal network that answers a little late, and keeps its state."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor
from torch.nn.functional import pad

from zoo.errors import UserError
from zoo.models.events.frames import FrameDetector
from zoo.nets.memory import reach_back, remembering, state_sizes
from zoo.runtime.events.timeline.rescoring import ContextRescoring
from zoo.runtime.spec import Spec


class LiveDetector(FrameDetector):
    """A `FrameDetector` that labels each frame `after_s` later, and that a device runs every `step_s`.

    `forward` takes a whole recording. `step` gives the same frames, from the new samples and a state.
    """

    def __init__(
        self, spec: Spec, *, step_s: float, after_s: float, rules: Mapping[str, Any], **recipe: Any
    ) -> None:
        super().__init__(spec, clip_s=step_s + after_s, before_s=0, after_s=after_s, rules=rules, **recipe)
        clip = self.spec.parameters["clip"]
        self.delay_frames = clip["after"] // self.frontend.hop
        if self.spec.parameters["alternate"] or ContextRescoring.of(self.spec):
            raise UserError(
                "model.alternate and model.context_rescoring wait for later events. A live model has neither."
            )
        self.eval()
        steps = -(-reach_back(self, self._delayed_logits, clip["core"]) // clip["core"])
        self._check_steps(clip["core"], clip["after"])
        self.train()
        clip = clip | {"before": steps * clip["core"]}
        self.spec = self.spec.using("frames", clip=clip, state_size=sum(state_sizes(self)))

    def logits(self, audio: Tensor) -> Tensor:
        return self._delayed_logits(pad(audio, (0, self.delay_frames * self.frontend.hop)))[
            :, self.delay_frames :
        ]

    def step(self, audio: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        """Whole steps of audio and [batch, state_size] -> the frames of `after_s` ago, and the next state."""
        with remembering(self, state) as next_state:
            frames = self._delayed_logits(audio).sigmoid()
        return frames, torch.cat(next_state, dim=1)

    def _delayed_logits(self, audio: Tensor) -> Tensor:
        return super().logits(audio)

    @torch.no_grad()
    def _check_steps(self, step: int, after: int) -> None:
        """Any part that looks ahead, or keeps no state, shows as a difference between the two ways to run."""
        sizes = [size for size in (after, step, step) if size]
        audio = torch.randn(1, sum(sizes), generator=torch.Generator().manual_seed(0))
        audio *= torch.logspace(-2, 0, sum(sizes))
        whole, pieces = self._delayed_logits(audio).sigmoid(), []
        state = torch.zeros(1, sum(state_sizes(self)))
        for chunk in audio.split(sizes, dim=1) if state.numel() else ():
            frames, state = self.step(chunk, state)
            pieces.append(frames)
        if not pieces or not torch.allclose(torch.cat(pieces, dim=1), whole, atol=1e-5):
            raise UserError(
                "This network cannot run in steps. It needs frontend=adaptive_mel with frontend.causal=true, "
                "a causal TCN, and a model.step_s and model.after_s that are multiples of four frames."
            )
