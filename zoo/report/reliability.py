"""The figure that shows whether a quality means what it says."""

import numpy as np
from matplotlib.figure import Figure

from zoo.palette import COLOURS
from zoo.report.figures import panels
from zoo.scoring.reliability import reliability


def reliability_figure(qualities: np.ndarray, right: np.ndarray, accept_from: float) -> Figure:
    figure, (curve, counts) = panels(1, 2, height=3.4, sharex=True)
    table = reliability(qualities, right)
    curve.plot([0, 1], [0, 1], color="0.75", linewidth=1)
    curve.plot(table.stated, table.observed, "o-", clip_on=False)
    for stated, observed, count in table.itertuples(index=False):
        curve.annotate(str(count), (stated, observed), (5, -11), textcoords="offset points", fontsize="small")
    curve.set(xlim=(0, 1), ylim=(0, 1), ylabel="share within 10 % of the truth")
    parts = {"within 10 %": qualities[right], "further off": qualities[~right]}
    counts.hist(list(parts.values()), 20, range=(0, 1), stacked=True, color=COLOURS[:2], label=list(parts))
    counts.set_ylabel("rates")
    for axis in (curve, counts):
        axis.axvline(accept_from, color="grey", linestyle="--", label=f"accepted from {accept_from:g}")
        axis.set_xlabel("quality")
    counts.legend(frameon=False, loc="upper left")
    return figure
