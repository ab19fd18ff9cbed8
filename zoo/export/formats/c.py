"""c/: the network and its decoding as C99. `zoo.export.c` writes and checks it."""

from collections.abc import Sequence
from pathlib import Path

import onnx

from zoo.errors import UserError
from zoo.export.graphs import fixed_onnx
from zoo.export.program import FixedShape
from zoo.export.source import Source
from zoo.runtime.bundle import ONNX_FILE, graph_in

C_FOLDER = "c"
C_LIBRARIES = ("emx_onnx_cgen", "emlearn", "onnxscript")


def write_c_folder(source: Source, input_shape: Sequence[int], bundle: Path) -> None:
    """From a network, or from the bundle's ONNX file if the model is a forest."""
    from zoo.export.c.programs import host_compiler
    from zoo.export.c.write import decoder_of, write_c

    if not source.graph:
        raise UserError("It needs a network or a forest.")
    decoder_of(source.spec).start()  # these two refuse at once, where the conversion takes a while
    host_compiler()
    model = (
        fixed_onnx(FixedShape(source.network, input_shape))
        if source.network
        else onnx.load(bundle / ONNX_FILE)
    )
    write_c(bundle / C_FOLDER, source.spec, model, graph_in(bundle))
