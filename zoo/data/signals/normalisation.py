"""Each channel's level and spread in the training data, which a network carries as constants."""

import numpy as np

from zoo.data.signals.windows import Windows


def normalisation_of(windows: Windows) -> dict[str, list[float]]:
    """`mean` and `sd` are over all samples. `window_sd` is the usual standard deviation within a window."""
    rows = [np.ma.masked_invalid(windows[index][0].astype(float)) for index in range(len(windows))]
    means, variances = np.ma.stack([row.mean(1) for row in rows]), np.ma.stack([row.var(1) for row in rows])
    sd = np.sqrt(variances.mean(0) + means.var(0)).filled(0)
    sd = np.where(sd > 0, sd, 1.0)  # a constant channel must not divide by 0
    window_sd = np.maximum(np.sqrt(np.ma.median(variances, 0)).filled(0), 0.01 * sd)
    return {"mean": means.mean(0).filled(0).tolist(), "sd": sd.tolist(), "window_sd": window_sd.tolist()}
