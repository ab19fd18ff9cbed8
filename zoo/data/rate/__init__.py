"""Channels with a reference rate, in windows."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
