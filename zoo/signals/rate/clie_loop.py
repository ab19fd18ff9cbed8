"""The published estimator's inner loop, compiled by Numba when it is first called."""

import numba
import numpy as np


@numba.njit(error_model="numpy")  # no check before each division, so that lags go through SIMD
def best_lags(padded: np.ndarray, usable: np.ndarray, shortest: int, longest: int) -> np.ndarray:
    """The interval and q, as [2, points], for traces padded by `longest` samples at each end."""
    count = longest - shortest + 1
    result, scores = np.zeros((2, usable.shape[1])), np.empty(count)
    # Lags run from the longest down, so that the samples they reach lie in memory's order.
    products, differences = np.zeros((len(padded), count)), np.zeros((len(padded), count))
    for point in range(usable.shape[1]):
        centre = point + longest
        scores[:] = 1.0
        for trace in range(len(padded)):
            w, product, difference = padded[trace], products[trace], differences[trace]
            if point == 0:
                for k in range(count):
                    for v in range(centre, centre + longest - k):
                        product[k] += w[v] * w[v - longest + k]
                        difference[k] += abs(w[v] - w[v - longest + k])
            else:  # one pair enters each sum and one leaves; both hold the sample just before the centre
                pivot, behind, ahead = w[centre - 1], w[point - 1 :], w[centre + longest - 1 :: -1]
                for k in range(count):
                    product[k] += pivot * (ahead[k] - behind[k])
                    difference[k] += abs(ahead[k] - pivot) - abs(pivot - behind[k])
            if usable[trace, point]:
                for k in range(count):
                    scores[k] *= max(product[k], 0.0) / (difference[k] + 1e-12)  # an exact repeat has none
        best, total, lag = 0.0, 0.0, np.nan
        for k in range(count):
            total += scores[k]
            if scores[k] > best:
                best, lag = scores[k], longest - k
        result[0, point], result[1, point] = lag, best / total if best > 0 else 0.0
    return result
