"""Tables, which label and sensor files are mostly made of."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
