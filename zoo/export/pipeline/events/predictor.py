"""The tables of the events task."""

import onnx

from zoo.export.pipeline.arrays import Table
from zoo.export.pipeline.events.detectors import candidates
from zoo.export.pipeline.events.rhythm import rates_of
from zoo.export.pipeline.events.rows import COLUMNS, CONFIDENCE, LABEL, in_order, of_class
from zoo.export.pipeline.tracing import Tensor
from zoo.runtime.spec import Spec


def event_tables(audio: Tensor, spec: Spec, network: onnx.ModelProto) -> dict[str, Table]:
    events = candidates(audio, spec, network)
    thresholds = of_class([spec.thresholds.get(name, 0.0) for name in spec.classes], events[:, LABEL])
    events = in_order(events[events[:, CONFIDENCE] >= thresholds], spec.classes)
    tables = {"events": Table(events, COLUMNS)}
    if spec.parameters["periodic"]:
        tables["rates"] = rates_of(events, spec)
    return tables
