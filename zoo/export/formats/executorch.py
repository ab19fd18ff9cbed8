"""model.pte, for ExecuTorch with its XNNPACK back end."""

from collections.abc import Sequence
from copy import deepcopy
from functools import cache

import numpy as np
import torch
from torch.export import ExportedProgram
from torch.fx import Node

from zoo.export.formats.base import FixedFormat
from zoo.export.int8_layers import Operation, int8_operations
from zoo.export.program import Runner
from zoo.runtime.bundle import EXECUTORCH_FILE

LAYERS = ("conv1d", "conv2d", "linear")
LINKS = ("batch_norm", "relu", "relu_", "add", "cat")


class ExecuTorch(FixedFormat):
    file = EXECUTORCH_FILE
    libraries = ("executorch",)

    def write(self) -> None:
        from executorch.exir.passes.constant_prop_pass import constant_prop_pass

        self._lower(constant_prop_pass(self.fixed.program()))  # also drops the constants that nothing reads

    def write_int8(self, calls: Sequence[Sequence[np.ndarray]]) -> None:
        from executorch.backends.xnnpack.quantizer import xnnpack_quantizer as xnnpack
        from torchao.quantization.pt2e.quantize_pt2e import convert_pt2e, prepare_pt2e

        module = deepcopy(self.fixed).program().module()  # the quantiser changes the weights in place
        chosen = {each.name for each in int8_operations([*map(_operation, module.graph.nodes)])}
        quantizer = xnnpack.XNNPACKQuantizer().set_filter_function(
            lambda node: node.op == "get_attr" or node.name in chosen
        )
        quantizer.set_global(xnnpack.get_symmetric_quantization_config(is_per_channel=True))
        observed = prepare_pt2e(module, quantizer)
        with torch.no_grad():
            for call in calls:
                observed(*map(torch.tensor, call))
        self._lower(torch.export.export(convert_pt2e(observed), self.fixed.example))

    def runner(self) -> Runner:
        from executorch.runtime import Runtime

        _use_one_thread()
        program = Runtime.get().load_program(self.path.read_bytes())
        program.load_method("forward")  # fails here if an operator has no kernel

        def run(*arrays: np.ndarray) -> list[np.ndarray]:
            inputs = [torch.tensor(each).contiguous() for each in arrays]
            return [each.numpy() for each in program.load_method("forward").execute(inputs)]

        return run

    def _lower(self, program: ExportedProgram) -> None:
        from executorch.backends.xnnpack.partition.xnnpack_partitioner import XnnpackPartitioner
        from executorch.exir import to_edge_transform_and_lower

        lowered = to_edge_transform_and_lower(program, partitioner=[XnnpackPartitioner()])
        self.path.write_bytes(lowered.to_executorch().buffer)


@cache
def _use_one_thread() -> None:
    """As the other runtimes do here. Only once, since loaded programs keep a pointer to the pool."""
    from executorch.extension.pybindings.portable_lib import _unsafe_reset_threadpool

    _unsafe_reset_threadpool(1)


def _operation(node: Node) -> Operation:
    kind = getattr(node.target, "__name__", "").partition(".")[0]
    modules = [name for name, _ in node.meta.get("nn_module_stack", {}).values()]
    in_frontend = any(name.endswith(".frontend") for name in modules)
    inputs = [each.name for each in node.all_input_nodes]
    return Operation(node.name, kind, inputs, [node.name], kind in LAYERS and not in_frontend, kind in LINKS)
