"""Calibrating, scoring and reporting on events."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
