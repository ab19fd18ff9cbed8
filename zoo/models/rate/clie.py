"""The rate estimator with no network."""

import math
from collections.abc import Sequence

import pandas as pd

from zoo.data.module import ZooData
from zoo.data.rate.estimates import estimate_windows
from zoo.data.rate.module import RateData
from zoo.errors import UserError
from zoo.models.base import Interpretation, Model, Workspace
from zoo.models.rate.cost import cost_of_traces
from zoo.runtime.spec import Spec
from zoo.scoring.cost import SignalCost
from zoo.signals.rate.clie import lag_range
from zoo.signals.rate.presets import Preset
from zoo.signals.rate.robust_clie import LAG_RATIO
from zoo.signals.rate.views import EVIDENCE
from zoo.tasks.rate.coverage import absolute_errors

METHODS = {"robust": "clie", "published": "clie_published"}


class Clie(Model):
    """Learns which channels to fuse: one that mostly shows the heart can outvote those that breathe."""

    def __init__(self, spec: Spec, *, estimator: str = "robust", select_channels: bool = True) -> None:
        if estimator not in METHODS:
            raise UserError(f"model.estimator is {estimator!r}. Choose from {', '.join(METHODS)}.")
        if spec.parameters.get("view", EVIDENCE) != EVIDENCE:
            raise UserError("data.view is for networks. Set it to null.")
        self.spec, self.select_channels = spec.using(METHODS[estimator]), select_channels

    def fit(self, data: ZooData, workspace: Workspace) -> None:
        assert isinstance(data, RateData)
        if not self.select_channels or len(self.spec.channels) <= 2:
            return

        def error(channels: Sequence[str]) -> float:
            return absolute_errors(
                estimate_windows(self.spec, None, data, data.with_breathing(data.split.train), channels)
            ).mean()

        ranked = sorted(self.spec.channels, key=lambda name: error([name]))
        best = min((ranked[:count] for count in range(2, len(ranked) + 1)), key=error)
        self.spec = self.spec.using(self.spec.method, fused=best)

    def signal_cost(self) -> SignalCost:
        """Each lag keeps two running sums. The robust estimator tries fewer lags."""
        preset = Preset(**self.spec.parameters["preset"])
        shortest, longest = lag_range(preset)
        lags = longest - shortest + 1
        if self.spec.method == METHODS["robust"]:
            lags = len({round(LAG_RATIO**step) for step in range(math.ceil(math.log(longest, LAG_RATIO)))})
        return cost_of_traces(self.spec, 2 * lags * preset.sample_rate)

    def interpretation(self, data: ZooData) -> dict[str, Interpretation]:
        fused = self.spec.parameters.get("fused")
        return {"Fused channels": pd.DataFrame({"best on the training subjects": fused})} if fused else {}
