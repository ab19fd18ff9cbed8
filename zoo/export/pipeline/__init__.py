"""pipeline.onnx: a network with all that the runtime does before and after it, in standard operators.

The decoders are not written here. `tracing` records the runtime's own NumPy code as a graph.
"""

from zoo.export.pipeline import functions  # noqa: F401 (it teaches traced tensors NumPy's functions)
