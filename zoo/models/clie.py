"""The rate estimator with no network."""

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Model, Workspace
from zoo.runtime.spec import Spec

METHODS = {"robust": "clie", "published": "clie_published"}


class Clie(Model):
    def __init__(self, spec: Spec, *, estimator: str = "robust") -> None:
        if estimator not in METHODS:
            raise UserError(f"model.estimator is {estimator!r}. Choose from {', '.join(METHODS)}.")
        self.spec = spec.using(METHODS[estimator])

    def fit(self, data: ZooData, workspace: Workspace) -> None:
        """All that it learns is its two thresholds, which calibration sets."""
