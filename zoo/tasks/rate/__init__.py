"""Calibrating, scoring and reporting on rates."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
