"""model.tflite, for LiteRT."""

import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr
from unittest.mock import patch

import numpy as np

from zoo.export.formats.base import FixedFormat
from zoo.export.int8_layers import Operation, int8_operations
from zoo.export.program import Runner
from zoo.runtime.bundle import LITERT_FILE

SIGNATURE = "serving_default"
LAYERS = ("CONV_2D", "DEPTHWISE_CONV_2D", "FULLY_CONNECTED")
LINKS = (
    "ADD",
    "MUL",
    "LOGISTIC",
    "RELU",
    "MAX_POOL_2D",
    "CONCATENATION",
    "PAD",
    "RESHAPE",
    "SLICE",
    "TRANSPOSE",
)
QUIET = {"JAX_PLATFORMS": "cpu", "LITERT_TORCH_SHOW_PROGRESS": "n", "TF_CPP_MIN_LOG_LEVEL": "2"}


class LiteRT(FixedFormat):
    file = LITERT_FILE
    libraries = ("litert_torch",)

    def write(self) -> None:
        with patch.dict(os.environ, QUIET):
            import litert_torch

            converted = litert_torch.convert(self.fixed.module, sample_kwargs=self.fixed.inputs)
            converted.export(str(self.path))

    def write_int8(self, calls: Sequence[Sequence[np.ndarray]]) -> None:
        from ai_edge_quantizer import Quantizer, calibrator, qtyping, recipe_manager
        from ai_edge_quantizer.utils.qsv_utils import min_max_update

        content, recipe = self.path.read_bytes(), recipe_manager.RecipeManager()
        if not (operations := int8_operations([*_operations(content)])):
            return
        for each in operations:
            recipe.add_static_config(f"^{re.escape(each.name)}$", qtyping.TFLOperationName(each.kind), 8, 8)
        # By default it would average the ranges of the calls, and so clip the few loud steps.
        ranges = calibrator.Calibrator(content, num_threads=1, qsv_update_func=min_max_update)
        feeds = [dict(zip(self.fixed.inputs, each, strict=True)) for each in calls]
        quantizer = Quantizer(bytearray(content), recipe.get_quantization_recipe())
        with redirect_stderr(sys.stderr if sys.stderr.isatty() else io.StringIO()):  # its progress bars
            ranges.calibrate({SIGNATURE: feeds}, recipe)
            result = quantizer.quantize(ranges.get_model_qsvs(), enable_progress_report=False)
        self.path.write_bytes(_without_inner_names(result.quantized_model))

    def runner(self) -> Runner:
        from ai_edge_litert.interpreter import Interpreter

        signature = Interpreter(model_content=self.path.read_bytes(), num_threads=1).get_signature_runner()

        def run(*arrays: np.ndarray) -> list[np.ndarray]:
            outputs = signature(**dict(zip(self.fixed.inputs, arrays, strict=True)))
            return [outputs[name] for name in self.fixed.outputs]

        return run


def _without_inner_names(content: bytes) -> bytes:
    """The tensors' names are paths of modules, which can outweigh a small network's int8 weights."""
    from ai_edge_litert.tools import flatbuffer_utils

    model = flatbuffer_utils.read_model_from_bytearray(bytearray(content))
    for graph in model.subgraphs:
        for index in {*range(len(graph.tensors))} - {*graph.inputs, *graph.outputs}:
            graph.tensors[index].name = None
    return bytes(flatbuffer_utils.convert_object_to_bytearray(model))


def _operations(content: bytes) -> Iterator[Operation]:
    """Each is named as the quantiser knows it: by the path of its module."""
    from ai_edge_quantizer.utils import tfl_flatbuffer_utils as flatbuffer

    model = flatbuffer.read_model(bytearray(content))
    graph = model.subgraphs[0]
    for operator in graph.operators:
        known = flatbuffer.TFL_OP_CODE_TO_NAME.get(model.operatorCodes[operator.opcodeIndex].builtinCode)
        name, kind = flatbuffer.get_op_scope(operator, graph.tensors), known.value if known else ""
        is_layer = kind in LAYERS and not re.search("_frontend[/;]", name)
        yield Operation(name, kind, [*operator.inputs], [*operator.outputs], is_layer, kind in LINKS)
