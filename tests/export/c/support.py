"""C for a spec and a network, without a run."""

import numpy as np
import onnx
import pandas as pd
import pytest

from zoo.export.pipeline.check import predicted
from zoo.runtime.bundle import OnnxGraph

pytest.importorskip("emx_onnx_cgen")
from zoo.export.c.programs import HostProgram, can_emulate
from zoo.export.c.write import write_c

needs_emulator = pytest.mark.skipif(not can_emulate(), reason="needs gcc-arm-none-eabi and qemu-system-arm")


class Built:
    """A c/ folder, and the runtime that it must agree with."""

    def __init__(self, folder, spec, network, graph=None):
        onnx.save(network, folder / "model.onnx")
        self.spec, self.graph, self.sources = spec, graph or OnnxGraph(folder / "model.onnx"), folder / "c"
        write_c(self.sources, spec, network, self.graph)
        self.program = HostProgram(self.sources, folder)

    def agreed(self, recording):
        recording = np.atleast_2d(np.asarray(recording, np.float32))
        expected = predicted(self.spec, recording, self.graph).to_dataframe()
        pd.testing.assert_frame_equal(
            self.program(recording), expected, check_dtype=False, rtol=1e-5, atol=1e-5
        )
        return expected
