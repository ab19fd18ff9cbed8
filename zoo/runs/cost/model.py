"""The `cost/` keys of a run, for a model of any task."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.utils.data import default_collate

from zoo.data.module import ZooData
from zoo.errors import UserError, warn
from zoo.models.base import Model
from zoo.runs.cost.networks import trace_network
from zoo.runs.cost.onnx_graphs import trace_onnx
from zoo.runs.cost.trace import Trace
from zoo.runtime.bundle import OnnxGraph
from zoo.runtime.spec import Spec
from zoo.scoring.cost import FLOAT_BYTES, SignalCost
from zoo.tasks.base import Task


def cost_of(model: Model, task: Task, data: ZooData) -> dict[str, float]:
    """By the names in `COSTS`, without those that cannot be known."""
    try:
        return _counted(model, task, data)
    except (UserError, OSError):
        raise
    except Exception as error:  # a user's own network can raise anything, and its scores are still of use
        warn(f"The cost of this model cannot be counted, so no budget admits it: {error!r}")
        return {}


def _counted(model: Model, task: Task, data: ZooData) -> dict[str, float]:
    spec, outside = model.spec, model.signal_cost()
    if not isinstance(model, nn.Module) and model.graph() is None:  # all that it learned is in its spec
        numbers = _count_numbers([spec.parameters, spec.thresholds])
        cost = {"parameters": numbers, "bytes": FLOAT_BYTES * numbers}
        known = {"macs_per_s": outside.macs_per_s, "peak_ram_bytes": outside.ram_bytes} if outside else {}
        return {name: round(value) for name, value in (cost | known).items()}
    example = _first_input(data)
    hop_s = task.hop_s(spec) or _duration_s(example, spec)
    trace, outside = _trace(model, example, hop_s), outside or SignalCost(0, 0)
    per_second = {"macs_per_s": round(trace.macs / hop_s + outside.macs_per_s)} if hop_s else {}
    return {
        "parameters": trace.parameters,
        **per_second,
        "bytes": trace.weight_bytes,
        "peak_ram_bytes": round(trace.peak_bytes + outside.ram_bytes),
    }


def _trace(model: Any, example: Tensor, hop_s: float | None) -> Trace:
    if not isinstance(model, nn.Module):
        if not isinstance(graph := model.graph(), OnnxGraph):
            raise TypeError("its graph is neither a torch module nor an ONNX file")
        return trace_onnx(graph.path, model.graph_input(example.numpy()))
    network: Any = model
    example = example.to(network.device)
    if hop_s and (state_size := network.spec.parameters.get("state_size")):  # a device runs its `step`
        samples = example.new_zeros(*example.shape[:-1], round(hop_s * network.spec.sample_rate))
        return trace_network(network, network.step, samples, example.new_zeros(1, state_size))
    return trace_network(network, network, example)


def _first_input(data: ZooData) -> Tensor:
    """A batch of one, in memory of its own."""
    batch = (data.collate or default_collate)([data.dataset("val", 0)[0]])
    return torch.as_tensor(batch[0]).clone()


def _duration_s(example: Tensor, spec: Spec) -> float | None:
    """Of an input that has the shape of raw samples."""
    channels = example.shape[1] if example.dim() == 3 else 1 if example.dim() == 2 else None
    return example.shape[-1] / spec.sample_rate if channels == max(len(spec.channels), 1) else None


def _count_numbers(value: Any) -> int:
    if isinstance(value, dict | list | tuple):
        return sum(map(_count_numbers, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int | float) and not isinstance(value, bool)
