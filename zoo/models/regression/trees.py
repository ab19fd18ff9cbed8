"""A random forest or a decision tree on window features, kept as ONNX and never as a pickle."""

from pathlib import Path
from typing import Any

import numpy as np
import onnx
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from zoo.data.module import ZooData
from zoo.data.regression.module import SessionData
from zoo.errors import UserError
from zoo.io.files import replacing
from zoo.models.base import Model, Workspace
from zoo.models.regression.checks import check_suits
from zoo.models.regression.cost import cost_of_features
from zoo.runtime.bundle import ONNX_FILE, OnnxGraph
from zoo.runtime.regression.windows import FEATURES
from zoo.runtime.spec import Spec
from zoo.scoring.cost import SignalCost

OPSETS = {"": 18, "ai.onnx.ml": 3}


class Trees(Model):
    """`estimator` is a scikit-learn regressor. With `relative` it learns the logarithm of the target.

    A missing feature becomes its training mean. The `strides` counts tell the trees when that happened.
    `width` and `depth` stand for the estimator's `n_estimators` and `max_depth`, so that a grid can sweep
    forests and networks together.
    """

    def __init__(
        self,
        spec: Spec,
        *,
        estimator: Any,
        view: str,
        relative: bool = False,
        width: int | None = None,
        depth: int | None = None,
    ) -> None:
        check_suits(spec, view, [FEATURES], relative)
        sizes = {"n_estimators": width, "max_depth": depth}
        estimator.set_params(**{name: size for name, size in sizes.items() if size is not None})
        self.spec, self.estimator, self.relative = spec.using("trees"), estimator, relative

    def fit(self, data: ZooData, workspace: Workspace) -> None:
        assert isinstance(data, SessionData)
        features, targets = data.table("train")
        scales = self.spec.parameters["normalisation"]
        mean, sd = np.array(scales["mean"]), np.array(scales["sd"])
        # Two rows with the spec's mean and sd make the graph normalise exactly as the spec says.
        normalise = make_pipeline(SimpleImputer(), StandardScaler()).fit(np.stack([mean - sd, mean + sd]))
        scores = normalise.transform(features.to_numpy(np.float32))
        try:
            self.estimator.fit(scores, np.log(targets) if self.relative else targets)
        except ValueError as error:
            raise UserError(f"The model config cannot be used: {error}") from error
        with replacing(workspace.folder / ONNX_FILE) as draft:
            onnx.save(
                self._as_onnx(Pipeline([*normalise.steps, ("trees", self.estimator)]), len(mean)), draft
            )
        self.restore(workspace.folder)

    def restore(self, folder: Path) -> None:
        self._graph = OnnxGraph(folder / ONNX_FILE)

    def graph(self) -> OnnxGraph:
        return self._graph

    def signal_cost(self) -> SignalCost | None:
        return cost_of_features(self.spec)

    def _as_onnx(self, pipeline: Pipeline, features: int) -> onnx.ModelProto:
        from skl2onnx import to_onnx  # takes a second to import, and only training needs it

        model = to_onnx(pipeline, np.zeros((1, features), np.float32), target_opset=OPSETS)
        if self.relative:
            output = model.graph.output[0]
            model.graph.node.append(onnx.helper.make_node("Exp", [output.name], ["output"]))
            output.name = "output"
        return model
