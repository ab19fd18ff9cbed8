"""What a model costs on a device, and the budgets that limit it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from zoo.errors import UserError

# Each is a key of metrics.json, after `cost/`.
COSTS = {
    "parameters": "parameters",
    "macs_per_s": "multiply-adds per second of input",
    "bytes": "bytes of weights",
    "peak_ram_bytes": "bytes of working memory",
}
FLOAT_BYTES = 4
FACTORS = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9, "Ki": 2**10, "Mi": 2**20, "Gi": 2**30}


class SignalCost(NamedTuple):
    """Of the signal processing that a model does outside its graph, by its largest terms."""

    macs_per_s: float
    ram_bytes: float


def fft_macs(length: int) -> float:
    """Of a real FFT. A complex one takes twice as many."""
    return length * math.log2(length)


def with_prefix(amount: float) -> str:
    """Three digits and a decimal prefix, such as `64k` or `1.25M`."""
    rounded = float(f"{amount:.3g}")
    prefix = next((each for each in "GMk" if rounded >= FACTORS[each]), "")
    return f"{rounded / FACTORS[prefix]:g}{prefix}"


def costs_in(metrics: Mapping[str, float]) -> dict[str, float]:
    """The known costs among a run's metrics, by name."""
    return {name: metrics[f"cost/{name}"] for name in COSTS if f"cost/{name}" in metrics}


@dataclass(frozen=True)
class Budget:
    """The most that a model may cost, by the names in `COSTS`."""

    limits: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def parse(cls, typed: Mapping[str, Any] | None, setting: str = "budget.") -> Self:
        """From amounts such as `64k`. `setting` is what the user typed before each name."""
        if not isinstance(typed, Mapping | None):
            raise UserError(f"A budget names its cost, as in {setting}bytes=64k.")
        limits = {}
        for key, amount in (typed or {}).items():
            if (name := key.removeprefix("cost/")) not in COSTS:
                raise UserError(f"{setting}{key} is no cost. Choose from {', '.join(COSTS)}.")
            if amount is None:
                continue
            parts = re.fullmatch(r"(\d*\.?\d+(?:e[+-]?\d+)?) ?(k|[KMG]i?|)B?", str(amount))
            if not parts or not 0 < float(parts[1]) < math.inf:
                raise UserError(f"{setting}{key}={amount} is no amount. Give one above 0, such as 64k or 2M.")
            limits[name] = float(parts[1]) * FACTORS[parts[2]]
        return cls(limits)

    def __bool__(self) -> bool:
        return bool(self.limits)

    def __str__(self) -> str:
        return ", ".join(f"{name}={with_prefix(limit)}" for name, limit in self.limits.items())

    def exceeded_by(self, costs: Mapping[str, float]) -> str:
        """Which limits the known costs exceed, in words. Empty if they exceed none."""
        return " and ".join(
            f"{costs[name]:,.0f} {COSTS[name]} where {limit:,.0f} are allowed"
            for name, limit in self.limits.items()
            if costs.get(name, 0) > limit
        )

    def admits(self, costs: Mapping[str, float]) -> bool:
        """A cost that is not known does not count as fitting."""
        return all(costs.get(name, math.inf) <= limit for name, limit in self.limits.items())


class OverBudgetError(UserError):
    """A model was not trained, because it could not have fitted."""
