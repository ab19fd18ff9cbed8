"""pipeline.onnx: a network with all that the runtime does before and after it, in standard operators.

`events` and `values` follow the runtime step by step and take their constants from it. The runtime cannot be
traced itself, since it streams and branches on its data. `check` holds the two together at every export.
"""
