"""Where a run's curves and results are logged."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
