"""A frame model's events as a step of fixed shapes, a frame at a time, for a microcontroller."""

import numpy as np

from zoo.errors import UserError
from zoo.runtime.arrays import Array, concatenate
from zoo.runtime.events.detectors import core_frames, frame_stitcher, reads_audio
from zoo.runtime.events.live import first_state
from zoo.runtime.events.timeline.clips import ClipLayout
from zoo.runtime.events.timeline.events import samples_to_ns
from zoo.runtime.events.timeline.frames import Mark, Stretch, Track
from zoo.runtime.events.timeline.rescoring import ContextRescoring
from zoo.runtime.inputs.choice import input_of
from zoo.runtime.spec import Graph, Spec, SteppedGraph
from zoo.runtime.windows import Framing, Rows, Window, WindowDecoder


class FrameDecoder(WindowDecoder):
    """Gives the events as they become final, and no rates. A live network's window is one step of it."""

    def __init__(self, spec: Spec) -> None:
        self._spec, self._stitcher = spec, frame_stitcher(spec)
        self._layout = layout = ClipLayout(**spec.parameters["clip"])
        self._clip_frames, self._is_live = (
            layout.core // spec.parameters["hop"],
            "state_size" in spec.parameters,
        )
        # A live network answers late, so its first steps label the silence before the recording.
        self._early_steps = -(-layout.after // layout.core) if self._is_live else 0
        live = Framing(
            layout.core, layout.core, 1 - self._early_steps * layout.core, -layout.after % layout.core
        )
        self.framing = live if self._is_live else layout.framing(input_of(spec).padding)

    def inputs(self, windows: Array) -> Array:
        return windows[:, 0] if reads_audio(self._spec) else windows

    def parts(self, output: Array) -> Array:
        return output if self._is_live else core_frames(output, self._spec)

    def network_state(self, network: Graph) -> np.ndarray | None:
        if not self._is_live:
            return None
        assert isinstance(network, SteppedGraph)
        return first_state(network, self._layout, self._spec.parameters["state_size"])

    def start(self) -> list[Track]:
        if ContextRescoring.of(self._spec) or self._spec.parameters.get("alternate"):
            raise UserError(
                "model.alternate and model.context_rescoring need the operator Loop, over any number of "
                "frames and events. Train the model without them."
            )
        return [Track(Mark(-self._early_steps * self._clip_frames))] * len(self._spec.classes)

    def step(self, state: list[Track], window: Window, output: Array) -> tuple[list[Track], dict[str, Rows]]:
        number = state[0].now.frame
        frame, ends_clip = np.where(number >= 0, output, 0), (number + 1) % self._clip_frames == 0
        stretches = [self._stitcher.stretch_of(frame[label], ends_clip) for label in range(len(state))]
        return self._advance(state, stretches, window.recorded)

    def finish(self, state: list[Track], recorded: Array) -> dict[str, Rows]:
        return self._advance(state, [self._stitcher.silence] * len(state), recorded)[1]

    def _advance(
        self, tracks: list[Track], stretches: list[Stretch], recorded: Array
    ) -> tuple[list[Track], dict[str, Rows]]:
        moves = list(map(self._stitcher.advance, tracks, stretches))
        tables, masks = zip(
            *(self._stitcher.events_of(spans, n) for n, (_, spans) in enumerate(moves)), strict=True
        )
        events = concatenate(*tables).within(samples_to_ns(recorded, self._spec.sample_rate))
        confident = events.is_confident(self._spec.classes, self._spec.thresholds)
        rows = Rows(events.columns(), np.concatenate(masks) & confident & (events.duration_ns > 0))
        return [track for track, _ in moves], {"events": rows}
