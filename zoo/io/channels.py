"""What every sensor file becomes, and what a user can declare about one."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from zoo.errors import UserError
from zoo.io.names import plain_header
from zoo.io.units import bare_name, known_unit, quantity_of, split_header, unit_factor

Value = TypeVar("Value")


@dataclass(frozen=True)
class Reading:
    """What a file may not say about itself, and the user therefore declares."""

    sample_rate: float | None = None  # for a file with no time column
    time_column: str | None = None
    time_unit: str | None = None  # s, ms, us, ns, min or h
    columns: Mapping[str, str] = field(default_factory=dict)  # our name -> the file's
    units: Mapping[str, str] = field(default_factory=dict)  # our name -> its unit, if the file states none
    time_format: str | None = None  # as for strptime, where day and month could be swapped
    decimal: str | None = None  # "." or ",", where 1,234 could be either
    encoding: str | None = None  # for text that is not Unicode
    label_column: str | None = None  # a column that holds labels, and is therefore no channel

    def __post_init__(self) -> None:
        rate = self.sample_rate
        if rate is not None and not (isinstance(rate, int | float) and 0 < rate < np.inf):
            raise UserError(f"The declared sample rate is {rate!r}. Give a number above 0, in Hz.")
        if self.time_unit and quantity_of(self.time_unit) != "time":
            raise UserError(f"The declared time unit is {self.time_unit!r}. Give s, ms, us, ns, min or h.")
        if self.decimal not in (None, ".", ","):
            raise UserError(f"The declared decimal mark is {self.decimal!r}. Give '.' or ','.")


@dataclass(frozen=True)
class Channel:
    """One signal of a sensor file: `values` in `unit`, at `times_s`. Both are [samples]."""

    name: str
    times_s: np.ndarray  # rising; a dropout is a gap, never a NaN
    values: np.ndarray
    sample_rate: float  # the usual one, whatever the jitter and gaps
    unit: str = ""
    # The clock at times_s == 0, where the file has one: seconds since 1970, or since midnight without a date.
    clock_s: float | None = None
    source: str = ""  # the file, for messages
    invalid: int = 0  # samples that the file holds but marks as invalid, and that are therefore gaps
    column: str = ""  # its name in the file

    def in_unit(self, unit: str) -> "Channel":
        """The same channel with its values in `unit`."""
        place = f"{self.source}: {self.name}" if self.source else self.name
        if not self.unit:
            remedy = how_to_declare("units", f"{self.name}={unit}")
            raise UserError(f"{place} does not state its unit. If it is {unit}, {remedy}.")
        factor = unit_factor(self.unit, unit)
        if factor is None:
            raise UserError(
                f"{place} is in {self.unit}, which cannot be converted to {unit}. Correct the unit in the "
                f"file, or to use another column, {how_to_declare('columns', f'{self.name}=COLUMN')}."
            )
        values = self.values if factor == 1 else self.values * factor
        return replace(self, values=values, unit=known_unit(unit) or unit)


def pick(channels: Mapping[str, Value], name: str) -> Value | None:
    """The channel, or a table's column, of that name. Case, spaces and a stated unit do not matter."""
    if (found := find_name(channels, name)) is not None:
        return channels[found]
    stated = {f"{bare_name(key)} [{c.unit}]": c for key, c in channels.items() if isinstance(c, Channel)}
    return stated[found] if (found := find_name(stated, name)) else None


def find_name(names: Iterable[str], wanted: str) -> str | None:
    """The closest spelling of `wanted`. A name that states a unit never matches one that states another."""
    names = list(names)
    if wanted in names:
        return wanted
    key, (bare, unit) = plain_header(wanted), split_header(wanted)
    parts = {name: split_header(name) for name in names}
    for matches in (
        [name for name in names if plain_header(name) == key],
        [name for name in names if plain_header(parts[name][0]) == key],
        [n for n in names if unit and (plain_header(parts[n][0]), parts[n][1]) == (plain_header(bare), unit)],
    ):
        if len(matches) > 1:
            raise UserError(f"{wanted!r} could be any of the columns {matches}. Give the exact name.")
        if matches:
            return matches[0]
    described = [name for name in names if name.endswith(")") and not parts[name][1]]
    ports = [
        name
        for name in described
        if re.fullmatch(r"[a-z]+\d+", key) and plain_header(name).startswith(f"{key}(")
    ]
    return ports[0] if len(ports) == 1 else None  # A1 for `A1 (ECG)`


def how_to_declare(option: str, value: str) -> str:
    """The end of a message: the flag and the config key that set a field of `Reading`."""
    flag = {"units": "unit", "columns": "column"}.get(option, option).replace("_", "-")
    setting = f"{option}.{value}" if option in ("units", "columns") else f"{option}={value}"
    flag_value, setting = (
        f"'{text}'" if " " in text else text for text in (value, f"++data.reading.{setting}")
    )
    return f"give --{flag} {flag_value} (in training, {setting})"
