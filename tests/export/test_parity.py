from itertools import count

import numpy as np
import pandas as pd
import pytest

from zoo.errors import UserError
from zoo.export.parity import Comparison, probes
from zoo.runtime.prediction import Prediction

BATCHES = probes([np.ones(30, np.float32)], [30], free_length=True)


def reference(batch):
    return 100 + batch


def test_probes_have_sizes_that_the_export_did_not_see():
    assert {name: batch.shape for name, batch in BATCHES.items()} == {
        "silence": (2, 30),
        "noise": (3, 30),
        "real input": (4, 30),
        "shorter input": (2, 19),
        "longer input": (1, 60),
    }


def test_the_tolerance_is_relative_to_the_outputs():
    comparison = Comparison("graph", lambda batch: reference(batch) + 0.005, reference)
    comparison.check_outputs(BATCHES)
    assert comparison.worst == pytest.approx(5e-5, rel=0.01)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (lambda batch: reference(batch) + 0.02, "differs from the model by 0.0002"),
        (lambda batch: reference(batch) + (0 if batch.any() else np.nan), "by nan on silence"),
        (lambda batch: reference(batch)[:1], r"gives \(1, 30\) for \(2, 30\)"),
        (lambda batch: reference(batch).reshape(len(batch), 30), "fails on shorter input"),
    ],
    ids=["offset", "0/0", "frozen batch", "frozen length"],
)
def test_a_faulty_graph_fails(graph, message):
    with pytest.raises(UserError, match=message):
        Comparison("graph", graph, reference).check_outputs(BATCHES)


def above(threshold):
    def decode(graph):
        return Prediction(
            {"events": pd.DataFrame({"start_s": np.flatnonzero(graph(np.arange(3.0)) >= threshold)})}
        )

    return decode


def test_an_event_exactly_on_its_threshold_is_a_tie():
    comparison = Comparison("graph", lambda batch: reference(batch) - 1e-5, reference)
    comparison.check_decoded("clear", above(100.5))
    assert comparison.ties == 0
    comparison.check_decoded("on the edge", above(101))
    assert comparison.ties == 1


def test_other_events_fail_where_rounding_does_not_explain_them():
    calls = count()
    comparison = Comparison("graph", reference, reference)
    with pytest.raises(UserError, match="decodes take differently"):
        comparison.check_decoded("take", lambda graph: above(0 if next(calls) == 1 else 100.5)(graph))
