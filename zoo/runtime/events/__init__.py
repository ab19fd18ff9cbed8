"""Audio in, events and their rates out."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
