"""Each traced function against NumPy itself."""

import numpy as np
import onnxruntime
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from tests.export.pipeline.support import network_of
from zoo.errors import UserError
from zoo.runtime.arrays import arange, constant, previous, put, scan, select, while_loop

CASES = {
    "types": lambda x: (x > 0).sum(axis=0) / 3 + x.astype(np.int64) * 0.5,
    "floor division": lambda x: (x * 4).astype(np.int64) // 3 + (x * 4).astype(np.int64) % 3,
    "masks": lambda x: np.where(x > 0, x > 1, x != -1) | ~np.isfinite(x),
    "slices": lambda x: x[::-1, 1:][x[:, 0] > 0][:, None, -1],
    "reductions": lambda x: np.stack([x.min(axis=1), x.max(axis=-1), x.mean(axis=1), (x > 0).all(axis=1)]),
    "medians": lambda x: np.median(x, axis=1) + np.median(x[:, 1:], axis=1),
    "sorting with ties": lambda x: np.lexsort((x[:, 0], x[:, 1])),
    "running values": lambda x: np.maximum.accumulate(x[:, 0]) + previous(np.cumsum(x[:, 1]), 7),
    "windows": lambda x: sliding_window_view(np.pad(x[:, 0], (2, 1), constant_values=5), 3),
    "convolution": lambda x: np.convolve(np.pad(x[:, 0], (3, 0)), np.array([1.0, 2, 4]), "valid"),
    "tables": lambda x: constant([3, 5, 7, 9])[x.argmax(axis=1)] + arange(x.shape[0]),
    "put": lambda x: put(x, x[:, 0] > 0, -x[x[:, 0] > 0]),
    "scan": lambda x: scan(lambda s, n: (select(x[n, 0] > 0, s + 1, s), ()), 0, x.shape[0])[0],
    "while": lambda x: while_loop(lambda s: s < x.shape[0], lambda s: 2 * s, 1),
}


@pytest.mark.parametrize("name", CASES)
def test_a_graph_gives_what_numpy_does(name):
    session = onnxruntime.InferenceSession(network_of(CASES[name]).SerializeToString())
    for rows in (0, 1, 2, 37):
        values = np.random.default_rng(rows).integers(-4, 5, (rows, 4)).astype(np.float32) / 2
        (found,), expected = (
            session.run(None, {session.get_inputs()[0].name: values}),
            np.asarray(CASES[name](values)),
        )
        assert (found.shape, found.dtype.kind) == (expected.shape, expected.dtype.kind)
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    ("decoder", "error", "advice"),
    [
        (lambda x: x if x.sum() > 0 else -x, TypeError, "np.where"),
        (lambda x: list(x), TypeError, "scan"),
        (lambda x: np.arange(3)[x.argmax()], TypeError, "constant"),
        (np.fft.rfft, UserError, "rfft"),
    ],
)
def test_what_cannot_be_traced_says_so(decoder, error, advice):
    with pytest.raises(error, match=advice):
        network_of(decoder)
