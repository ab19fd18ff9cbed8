"""The input that a spec asks for."""

from zoo.extras import needing
from zoo.runtime.inputs.base import SignalInput
from zoo.runtime.spec import Spec


def input_of(spec: Spec) -> SignalInput:
    """Only the one that is needed is imported, as a device may lack the other's packages."""
    with needing("This model"):
        if "sensors" in spec.parameters:
            from zoo.runtime.inputs.sensors import SensorInput

            return SensorInput.of(spec)
        from zoo.runtime.inputs.audio import AudioInput

        return AudioInput(spec.sample_rate)
