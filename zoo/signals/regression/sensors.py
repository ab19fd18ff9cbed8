"""The sensors of an exercise session, and their channels in the units that models take."""

from collections.abc import Sequence

from zoo.errors import UserError

HEART_RATE = "heart_rate"
SPEED = "speed"
IMUS = ("sacrum", "limb")
# The limb's accelerations are left out, because hoof impacts clip them.
SENSORS = {
    "sacrum": {f"sacrum_acc_{axis}": "m/s2" for axis in "xyz"}
    | {f"sacrum_gyro_{axis}": "rad/s" for axis in "xyz"},
    "limb": {f"limb_gyro_{axis}": "rad/s" for axis in "xyz"},
    HEART_RATE: {HEART_RATE: "bpm"},
}
UNITS = {name: unit for channels in SENSORS.values() for name, unit in channels.items()} | {SPEED: "m/s"}


def channels_of(sensors: Sequence[str]) -> list[str]:
    if not sensors or not set(sensors) <= set(SENSORS):
        raise UserError(f"data.sensors is {list(sensors)}. Choose one or more of {', '.join(SENSORS)}.")
    return [name for sensor, channels in SENSORS.items() if sensor in sensors for name in channels]


def imu_of(channel: str) -> str | None:
    return next((imu for imu in IMUS if channel in SENSORS[imu]), None)
