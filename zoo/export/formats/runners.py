"""One call of a bundle's file in its own runtime, on one thread where the runtime lets us choose."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import torch

from zoo.runtime.bundle import EXECUTORCH_FILE, LITERT_FILE, PT2_FILE


def call_of(path: Path, inputs: Mapping[str, np.ndarray]) -> Callable[[], Any]:
    """Unlike ONNX, the torch formats hold code. Load only those of a bundle that you trust."""
    if path.name == LITERT_FILE:
        from ai_edge_litert.interpreter import Interpreter

        signature = Interpreter(model_content=path.read_bytes(), num_threads=1).get_signature_runner()
        return lambda: signature(**inputs)
    tensors = [torch.tensor(each) for each in inputs.values()]
    with warnings.catch_warnings(action="ignore"):  # of deprecations
        if path.name == EXECUTORCH_FILE:
            from executorch.runtime import Runtime

            program = Runtime.get().load_program(path.read_bytes())
            return lambda: program.load_method("forward").execute(tensors)
        module = torch.export.load(path).module() if path.name == PT2_FILE else torch.jit.load(path)

    def call() -> Any:
        threads = torch.get_num_threads()
        torch.set_num_threads(1)
        try:
            with torch.no_grad():
                return module(*tensors)
        finally:
            torch.set_num_threads(threads)

    return call
