"""Timing a bundle on this machine: a whole prediction, each of its files, and its operators."""

import tempfile
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from zoo.errors import UserError
from zoo.io.files import read_json
from zoo.runtime.bundle import Bundle, OnnxGraph
from zoo.runtime.predictor import make_predictor
from zoo.runtime.spec import Graph, SteppedGraph

NOISE_S = 60.0
MIN_CALLS = 3
RAW_SAMPLE_RATES = (250, 16_000)  # for a model whose own rate is that of what it derives from its input


@dataclass(frozen=True)
class PredictionTime:
    duration_s: float | None  # of the input, if the task states it
    total_s: float
    graph_s: float
    inputs: int  # the windows, clips or steps that the graph was given


def noise(shape: Sequence[int]) -> np.ndarray:
    return np.random.default_rng(0).normal(0, 0.1, shape).astype(np.float32)


def median_s(call: Callable[[], Any], seconds: float) -> float:
    """Of calls for about that long, after one to warm up."""
    call()
    times_s: list[float] = []
    until = time.perf_counter() + seconds
    while len(times_s) < MIN_CALLS or time.perf_counter() < until:
        start = time.perf_counter()
        call()
        times_s.append(time.perf_counter() - start)
    return median(times_s)


def time_prediction(bundle: Bundle, source: Path | None, seconds: float) -> PredictionTime | None:
    """The median one of a file or, without one, of a minute of noise. None if the model takes no noise."""
    if source:
        return _time_prediction(bundle, seconds, source)
    for sample_rate in (bundle.spec.sample_rate, *RAW_SAMPLE_RATES):
        samples = noise([round(NOISE_S * sample_rate), max(len(bundle.spec.channels), 1)])
        with suppress(UserError, TypeError, ValueError):  # a plug-in's predictor may take files alone
            return replace(
                _time_prediction(bundle, seconds, samples, sample_rate=sample_rate), duration_s=NOISE_S
            )
    return None


def _time_prediction(bundle: Bundle, seconds: float, source: Any, **options: Any) -> PredictionTime:
    stopwatch, timings = _Stopwatch(), []
    predictor = make_predictor(bundle.spec, stopwatch.around(bundle.predictor().graph))

    def predict() -> None:
        stopwatch.seconds, stopwatch.inputs, start = 0.0, 0, time.perf_counter()
        duration_s = predictor.predict(source, **options).summary.get("duration_s")
        total_s = time.perf_counter() - start
        timings.append(PredictionTime(duration_s, total_s, stopwatch.seconds, stopwatch.inputs))

    median_s(predict, seconds)
    return sorted(timings[1:], key=lambda each: each.total_s)[(len(timings) - 1) // 2]


class _Stopwatch:
    """Adds up what a predictor spends in its graph."""

    seconds, inputs = 0.0, 0

    def around(self, graph: Graph | None) -> Graph | None:
        if isinstance(graph, SteppedGraph):
            return SteppedGraph(self._timed(graph.whole), self._timed(graph.step))
        return graph and self._timed(graph)

    def _timed(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(batch: np.ndarray, *state: np.ndarray) -> Any:
            start = time.perf_counter()
            output = function(batch, *state)
            self.seconds, self.inputs = self.seconds + time.perf_counter() - start, self.inputs + len(batch)
            return output

        return call


def onnx_call(path: Path, inputs: Mapping[str, np.ndarray]) -> Callable[[], Any]:
    session = OnnxGraph(path).session
    return lambda: session.run(None, inputs)


def operator_shares(path: Path, inputs: Mapping[str, np.ndarray], calls: int = 5) -> dict[str, float]:
    """Of ONNX Runtime's time in each kind of operator, the largest first."""
    import onnxruntime

    with tempfile.TemporaryDirectory() as folder:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        options.enable_profiling, options.profile_file_prefix = True, str(Path(folder, "profile"))
        session = onnxruntime.InferenceSession(path.read_bytes(), options, ["CPUExecutionProvider"])
        for _ in range(calls):
            session.run(None, inputs)
        events = read_json(Path(session.end_profiling()))
    quickest: dict[tuple[str, str], float] = {}  # of each node's calls, as the others were disturbed
    for event in events:
        if event["cat"] == "Node" and event["name"].endswith("_kernel_time"):
            node = (event["name"], event["args"]["op_name"])
            quickest[node] = min(event["dur"], quickest.get(node, event["dur"]))
    totals: Counter[str] = Counter()
    for (_, kind), duration in quickest.items():
        totals[kind] += int(duration)
    return {kind: duration / max(totals.total(), 1) for kind, duration in totals.most_common()}
