"""Many runs: where they go, and how they compare."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
