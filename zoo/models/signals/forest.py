"""A random forest on the features of a window, kept as ONNX and never as a pickle."""

from pathlib import Path
from typing import Any

import numpy as np
import onnx
from sklearn.base import clone

from zoo.data.module import ZooData
from zoo.data.signals.module import SignalData
from zoo.errors import UserError
from zoo.io.files import replacing
from zoo.models.base import Model, Workspace
from zoo.progress import track
from zoo.runtime.bundle import ONNX_FILE, OnnxGraph
from zoo.runtime.spec import Spec
from zoo.runtime.window_predictor import FOREST, graph_inputs
from zoo.scoring.cost import FLOAT_BYTES, SignalCost
from zoo.signals.summary_features import FRAME_S, LAGS

OPSETS = {"": 18, "ai.onnx.ml": 3}


class WindowForest(Model):
    """`estimator` is a scikit-learn forest regressor. It learns from one epoch's windows.

    On one-hot targets its squared error is the Gini impurity, and its output the share of votes for each
    class. So one forest serves values, one class at a time, and several classes at once.

    Args:
        width, depth: The number of trees and their largest depth, in place of the estimator's.
    """

    def __init__(
        self,
        spec: Spec,
        *,
        estimator: Any,
        width: int | None = None,
        depth: int | None = None,
        view: str = "features",
        relative: bool = False,
    ) -> None:
        if spec.method not in ("windows", FOREST):
            raise UserError(
                "A forest gives classes or values, and finds no events. Choose cnn, lstm, tcn or bilstm."
            )
        if view != "features" or relative:
            raise UserError(
                "model.view and model.relative are for the lactate and effort recipes. Leave them out."
            )
        size = {"n_estimators": width, "max_depth": depth}
        self.spec = spec.using(FOREST)
        self.estimator = estimator.set_params(
            **{key: value for key, value in size.items() if value is not None}
        )

    def fit(self, data: ZooData, workspace: Workspace) -> None:
        assert isinstance(data, SignalData)
        windows = data.dataset("train", 0)
        rows = [
            (graph_inputs(self.spec, samples[None])[0], target)
            for samples, target in track(
                map(windows.__getitem__, range(len(windows))), "Features", len(windows)
            )
        ]
        features, targets = np.stack([own for own, _ in rows]), np.stack([target for _, target in rows])
        # A class is given by its number, unless several can hold.
        targets = np.eye(len(self.spec.classes))[targets] if targets.ndim == 1 else targets.astype(float)
        # Values in larger units would otherwise decide every split.
        scales = np.array([each["sd"] for each in self.spec.parameters.get("targets", ())] or 1.0)
        try:
            forest = self.estimator.fit(features, np.squeeze(self._completed(features, targets) / scales))
        except ValueError as error:
            raise UserError(f"The model config cannot be used: {error}") from error
        for tree in getattr(forest, "estimators_", [forest]):
            tree.tree_.value[:, :, 0] *= scales
        with replacing(workspace.folder / ONNX_FILE) as draft:
            onnx.save(_as_onnx(forest, features[:1], targets.shape[1]), draft)
        self.restore(workspace.folder)

    def _completed(self, features: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """A forest needs every target of a window, so a forest for each one alone fills in those missing."""
        for column in targets.T:
            if (missing := np.isnan(column)).any() and not missing.all():
                alone = clone(self.estimator).fit(features[~missing], column[~missing])
                column[missing] = alone.predict(features[missing])
        return targets

    def restore(self, folder: Path) -> None:
        self._graph = OnnxGraph(folder / ONNX_FILE)

    def graph_input(self, batch: np.ndarray) -> np.ndarray:
        return graph_inputs(self.spec, batch)

    def signal_cost(self) -> SignalCost:
        samples, hop_s = (
            len(self.spec.channels) * self.spec.parameters["window"],
            self.spec.parameters["hop"] / self.spec.sample_rate,
        )
        # Sensors take a pass for each lag. Audio takes a Fourier transform, which the graph has as matrices.
        passes = LAGS if "sensors" in self.spec.parameters else FRAME_S * self.spec.sample_rate
        return SignalCost(passes * samples / hop_s, 3 * FLOAT_BYTES * samples)

    def graph(self) -> OnnxGraph:
        return self._graph


def _as_onnx(forest: Any, example: np.ndarray, outputs: int) -> onnx.ModelProto:
    from skl2onnx import to_onnx  # takes a second to import, and only training needs it
    from skl2onnx.common.data_types import FloatTensorType

    final_types = [("output", FloatTensorType([None, outputs]))]
    return to_onnx(forest, example.astype(np.float32), "forest", target_opset=OPSETS, final_types=final_types)
