"""`predict` takes `sample_rate` for arrays and `reading` for files. Given the other, neither is dropped."""

from collections.abc import Mapping
from dataclasses import replace

from zoo.errors import UserError, warn
from zoo.io.channels import Reading

SampleRate = float | Mapping[str, float] | None


def file_reading(reading: Reading | None, sample_rate: SampleRate) -> Reading:
    reading = reading or Reading()
    if isinstance(sample_rate, Mapping):
        warn("A file has one declared rate, so those by channel were not used. Give sample_rate= a number.")
    elif sample_rate is not None:
        if reading.sample_rate not in (None, sample_rate):
            raise UserError("sample_rate= and reading.sample_rate differ. Give one of them.")
        return replace(reading, sample_rate=float(sample_rate))
    return reading


def array_rate(reading: Reading | None, sample_rate: SampleRate) -> SampleRate:
    if reading and replace(reading, sample_rate=None) != Reading():
        warn("reading= describes files, and was not used. Name arrays as the model does, and give its units.")
    return reading.sample_rate if reading and sample_rate is None else sample_rate
