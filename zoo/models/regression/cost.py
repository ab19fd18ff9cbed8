"""The cost of the window features, which are computed in NumPy. Finding strides is left out."""

from zoo.runtime.regression.windows import RAW, WindowInputs
from zoo.runtime.spec import Spec
from zoo.scoring.cost import FLOAT_BYTES, SignalCost
from zoo.signals.regression.sensors import HEART_RATE
from zoo.signals.regression.window_statistics import DFA_SCALES

MACS_PER_SAMPLE = 9 + 3 * DFA_SCALES  # a taper, two sums of squares, three Fourier bins, and the detrending


def cost_of_features(spec: Spec) -> SignalCost | None:
    inputs = WindowInputs.of(spec)
    if inputs.view == RAW:
        return None
    length, fast_channels = inputs.windowing.length, len(set(inputs.channels) - {HEART_RATE})
    macs_per_window = length * (MACS_PER_SAMPLE * fast_channels + (HEART_RATE in inputs.channels))
    return SignalCost(macs_per_window / inputs.windowing.hop_s, FLOAT_BYTES * length * len(inputs.channels))
