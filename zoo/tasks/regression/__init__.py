"""Calibrating, scoring and reporting on values."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
