"""model.pt2: the exported program itself, which takes the place of TorchScript."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from zoo.export.formats.base import Format
from zoo.export.program import Shapes, free_program, free_shapes
from zoo.models.network import Network
from zoo.runtime.bundle import PT2_FILE
from zoo.runtime.spec import Graph


class Pt2(Format):
    file = PT2_FILE

    def __init__(self, network: Network, input_shape: Sequence[int], folder: Path) -> None:
        super().__init__(network, input_shape, folder)
        self.free_length = network.free_length

    def write(self) -> None:
        program = free_program(self.network, self.input_shape)
        for module in program.graph_module.modules():
            for node in module.graph.nodes if isinstance(module, torch.fx.GraphModule) else ():
                node.meta.pop("stack_trace", None)  # holds the paths and source code of this machine
        torch.export.save(program, saved := io.BytesIO())
        self.path.write_bytes(saved.getvalue())

    def graph(self) -> Graph:
        module = torch.export.load(self.path).module()

        def run(batch: np.ndarray) -> np.ndarray:
            with torch.no_grad():
                return module(torch.tensor(batch)).numpy()

        return run

    def shapes(self) -> Shapes:
        return free_shapes(self.network, self.input_shape)
