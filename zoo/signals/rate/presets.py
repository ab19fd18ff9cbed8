"""What depends on how fast a subject breathes: the estimator's range and the reference's filters."""

from dataclasses import dataclass, fields, replace
from typing import Any

from zoo.errors import UserError


@dataclass(frozen=True)
class Preset:
    sample_rate: int  # of the traces, in Hz
    window_s: float
    min_rate_per_min: float  # sets the longest lag
    max_rate_per_min: float
    high_pass_hz: float
    low_pass_hz: float
    # For the impedance reference alone:
    slope_window_s: float  # over which a heartbeat's slope stands out
    smoothing_s: float  # of the Savitzky-Golay filter
    min_breath_s: float
    min_prominence: float  # of a peak, in standard deviations of the signal around it

    def __post_init__(self) -> None:
        if not isinstance(self.sample_rate, int) or min(vars(self).values()) <= 0:
            raise UserError("A preset's values must be above 0, and its sample_rate a whole number.")
        if not 2 * self.min_rate_per_min <= self.max_rate_per_min <= 20 * self.sample_rate:
            raise UserError(
                "A preset's max_rate_per_min must be at least twice its min_rate_per_min, "
                "and leave three samples to a breath. Change it, or raise sample_rate."
            )
        if self.high_pass_hz >= self.low_pass_hz or self.window_s < self.longest_lag_s:
            raise UserError(
                "A preset needs high_pass_hz below low_pass_hz, and a window_s that holds its slowest breath."
            )

    @property
    def longest_lag_s(self) -> float:
        return 60 / self.min_rate_per_min

    @property
    def window(self) -> int:
        return round(self.window_s * self.sample_rate)


PRESETS = {
    "panting_dog": Preset(100, 15.0, 60 / 1.3, 400.0, 0.5, 10.0, 1.5, 0.18, 0.2, 0.5),  # as published
    "resting_dog": Preset(10, 40.0, 5.0, 60.0, 0.07, 1.2, 8.0, 0.6, 0.9, 0.7),
    "any_dog": Preset(50, 15.0, 10.0, 360.0, 0.14, 10.0, 4.0, 0.12, 0.16, 0.7),
    "human": Preset(10, 32.0, 4.0, 60.0, 0.07, 1.0, 8.0, 0.8, 1.0, 0.7),
    "sound": Preset(25, 24.0, 5.0, 140.0, 0.07, 5.0, 8.0, 0.3, 0.3, 0.7),
}


def preset_named(name: str, **changes: Any) -> Preset:
    if name not in PRESETS:
        raise UserError(f"There is no preset {name!r}. Choose from {', '.join(PRESETS)}.")
    known = [field.name for field in fields(Preset)]
    if unknown := sorted(set(changes) - set(known)):
        raise UserError(f"A preset has no {unknown[0]!r}. Choose from {', '.join(known)}.")
    return replace(PRESETS[name], **changes)
