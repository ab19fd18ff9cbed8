"""From each window's logits to calibrated probabilities, a class, and bouts."""

from typing import NamedTuple

import numpy as np

from zoo.runtime.arrays import Array, Columns, constant
from zoo.runtime.spec import Spec
from zoo.runtime.window_predictor import FOREST, SpecDecoder, has_signal
from zoo.runtime.windows import Rows, Window

LEAST_VOTES = 0.005  # a forest can give a class no vote at all, which has no logarithm


def logits_of(spec: Spec, outputs: Array) -> Array:
    """A network gives logits, and a forest its share of votes."""
    if spec.method != FOREST:
        return outputs
    against = np.log(1 - outputs + LEAST_VOTES) if spec.parameters["multi_label"] else 0
    return np.log(outputs + LEAST_VOTES) - against


def smoothed(logits: Array, usable: Array, reach: int) -> Array:
    """[..., 2 * reach + 1, classes] -> [..., classes]: a triangular mean over the windows that are usable."""
    weights = usable * np.bartlett(2 * reach + 3)[1:-1].astype(np.float32)
    return (logits * weights[..., None]).sum(axis=-2) / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-6)


def probabilities_of(logits: Array, temperature: float, multi_label: bool) -> Array:
    if multi_label:
        return (1 + np.tanh(logits / (2 * temperature))) / 2
    odds = np.exp((logits - logits.max(axis=-1, keepdims=True)) / temperature)
    return odds / odds.sum(axis=-1, keepdims=True)


class State(NamedTuple):
    logits: Array  # [2 * lag + 1, classes], of the latest windows
    usable: Array  # [2 * lag + 1]: 0 for a gap, and beyond the ends of the recording
    number: Array  # of the window in the middle of those
    bout_start: Array  # [classes], in samples
    bout_windows: Array  # [classes]: 0 where the class has no open bout
    bout_sum: Array  # [classes], of the probabilities


class ClassDecoder(SpecDecoder):
    """A bout runs for as long as its class holds. It changes half way between the middles of two windows."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.lag, self.temperature = (
            spec.parameters.get("smoothing", 0),
            spec.parameters.get("temperature", 1.0),
        )
        self.drain_steps = self.lag
        self.multi_label, self.numbers = spec.parameters["multi_label"], np.arange(len(spec.classes))
        usual = 0.5 if self.multi_label else 0.0
        self.thresholds = np.array([spec.thresholds.get(name, usual) for name in spec.classes], np.float32)

    def start(self) -> State:
        span, zeros = 2 * self.lag + 1, np.zeros_like(self.numbers)
        recent = np.zeros((span, len(zeros)), np.float32), np.zeros(span, np.float32)
        return State(*recent, -1 - self.lag, zeros, zeros, zeros.astype(np.float32))

    def step(self, state: State, window: Window, output: Array) -> tuple[State, dict[str, Rows]]:
        usable = has_signal(window.samples).astype(np.float32)
        return self._advance(state, logits_of(self.spec, output), usable, window.recorded)

    def drain(self, state: State, recorded: Array) -> tuple[State, dict[str, Rows]]:
        return self._advance(state, state.logits[0], np.float32(0), recorded)

    def finish(self, state: State, recorded: Array) -> dict[str, Rows]:
        return {"events": self._bouts(state, state.bout_windows > 0, recorded)}

    def no_rows(self) -> dict[str, Columns]:
        start = self.start()
        _, rows = self._advance(start, start.logits[0], np.float32(0), 0)
        return {name: each.kept() for name, each in rows.items()}

    def _advance(
        self, state: State, logits: Array, usable: Array, recorded: Array
    ) -> tuple[State, dict[str, Rows]]:
        recent = np.concatenate([state.logits[1:], logits[None]])
        usable, number = np.concatenate([state.usable[1:], usable[None]]), state.number + 1
        probabilities = probabilities_of(
            smoothed(recent, usable, self.lag), self.temperature, self.multi_label
        )
        holds = (probabilities >= self.thresholds) & (usable[self.lag] > 0)
        if not self.multi_label:
            holds = holds & np.equal(self.numbers, np.argmax(probabilities))
        best = np.ravel(np.argmax(np.where(holds, probabilities + 1, probabilities)))
        start, rate = (number * self.framing.hop + 0 * best), self.spec.sample_rate
        columns = {
            "start_s": start / rate,
            "end_s": np.minimum(start + self.framing.length, recorded) / rate,
            "label": np.where(holds[best], best, -1),
            "confidence": probabilities[best],
        } | {f"p_{name}": probabilities[at : at + 1] for at, name in enumerate(self.spec.classes)}

        border = np.where(number > 0, start + (self.framing.length - self.framing.hop) // 2, 0)
        is_open = state.bout_windows > 0
        rows = {
            "classes": Rows(columns, usable[self.lag : self.lag + 1] > 0),
            "events": self._bouts(state, is_open & ~holds, border),
        }
        bouts = (
            np.where(is_open, state.bout_start, border),
            np.where(holds, state.bout_windows + 1, 0),
            np.where(holds, state.bout_sum + probabilities, 0),
        )
        return State(recent, usable, number, *bouts), rows

    def _bouts(self, state: State, ended: Array, end: Array) -> Rows:
        columns = {
            "start_s": state.bout_start / self.spec.sample_rate,
            "end_s": (end + 0 * self.numbers) / self.spec.sample_rate,
            "label": constant(self.numbers),
            "confidence": state.bout_sum / np.maximum(state.bout_windows, 1).astype(np.float32),
        }
        return Rows(columns, ended)
