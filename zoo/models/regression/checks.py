"""Whether a regression model suits the data that it was configured with."""

from collections.abc import Sequence

from zoo.errors import UserError
from zoo.runtime.spec import Spec


def check_suits(spec: Spec, view: str, views: Sequence[str], relative: bool) -> None:
    if spec.task != "regression":
        raise UserError(
            f"This is a regression model, but the data is for {spec.task}. Choose another model=."
        )
    if view not in views:
        raise UserError(f"model.view is {view!r}, but this model takes {' or '.join(views)}.")
    if view != spec.parameters["view"]:
        raise UserError("data.view and model.view differ. Set model.view alone: the data follows it.")
    if relative and (lowest := spec.parameters["target"]["lowest"]) <= 0:
        raise UserError(f"A target of {lowest:g} has no relative error. Set model.relative=false.")
