"""Sensor windows in, a curve and its crossings out."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
