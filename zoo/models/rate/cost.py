"""The cost of what rate models compute in NumPy, by its largest terms. Finding heartbeats is left out."""

import math

from zoo.runtime.spec import Spec
from zoo.scoring.cost import FLOAT_BYTES, SignalCost, fft_macs
from zoo.signals.rate.kinds import AUDIO, BANDS, FRAME_RATE, owners
from zoo.signals.rate.presets import Preset
from zoo.signals.rate.sound import PITCH_LAGS, WINDOW


def cost_of_traces(spec: Spec, macs_per_s: float = 0.0, more_ram_bytes: float = 0.0) -> SignalCost:
    """Of making the traces and keeping a window of them, and of spending `macs_per_s` on each."""
    kinds, preset = spec.parameters["kinds"], Preset(**spec.parameters["preset"])
    traces, bins = len(owners(kinds)), WINDOW // 2 + 1
    per_frame = fft_macs(WINDOW) + bins * (BANDS + bins + PITCH_LAGS.stop - PITCH_LAGS.start)
    sound = FRAME_RATE * per_frame * list(kinds.values()).count(AUDIO)
    return SignalCost(sound + traces * macs_per_s, FLOAT_BYTES * traces * preset.window + more_ram_bytes)


def cost_of_evidence(spec: Spec, candidates: int) -> SignalCost:
    """A trace's window takes six FFTs, and each candidate rate five filters and a complex inverse FFT."""
    preset = Preset(**spec.parameters["preset"])
    bins = min(preset.window, math.ceil(2.8 * preset.max_rate_per_min / 60 * preset.window_s))
    per_window = 6 * fft_macs(2 * preset.window) + candidates * (5 * bins + 2 * fft_macs(bins))
    every_s = spec.parameters.get("every_s") or 1
    return cost_of_traces(spec, per_window / every_s, 2 * FLOAT_BYTES * candidates * bins)
