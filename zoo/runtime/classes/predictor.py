"""The classes task on a device."""

from collections.abc import Mapping

import pandas as pd

from zoo.runtime.classes.decoder import ClassDecoder
from zoo.runtime.spec import Graph, Spec
from zoo.runtime.window_predictor import WindowPredictor


class ClassPredictor(WindowPredictor):
    """Gives `classes`, with a row for each window that has signal, and `events`, with a row for each bout."""

    def __init__(self, spec: Spec, graph: Graph | None) -> None:
        super().__init__(spec, graph, ClassDecoder(spec))

    def summary_of(self, tables: Mapping[str, pd.DataFrame]) -> dict[str, float | None]:
        """The time budget: how long each class held."""
        bouts = tables["events"]
        totals_s = (bouts.end_s - bouts.start_s).groupby(bouts.label).sum()
        return {f"{name}/total_s": float(totals_s.get(name, 0)) for name in self.spec.classes}
