"""The range around an estimate in which the truth is likely to lie."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from zoo.runtime.spec import Spec


@dataclass(frozen=True)
class Interval:
    share: float  # of unseen subjects' windows that it is meant to cover
    reach: float  # to each side: of the logarithm if `relative`, else in the target's unit
    relative: bool

    @classmethod
    def of(cls, spec: Spec) -> Self | None:
        """None for a model from before there were intervals."""
        return cls(**stored) if (stored := spec.parameters.get("interval")) else None

    def around(self, values: Any) -> dict[str, Any]:
        """The columns `low` and `high`. Plain arithmetic, so that an exported graph can do the same."""
        if not self.relative:
            return {"low": values - self.reach, "high": values + self.reach}
        size = abs(values)  # a network may stray below 0, where the ends must keep their order
        return {
            "low": values + size * float(np.expm1(-self.reach)),
            "high": values + size * float(np.expm1(self.reach)),
        }
