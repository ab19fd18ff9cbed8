"""What `zoo inspect` finds in a file or a folder."""

from zoo.moved import former_names

__getattr__ = former_names(__name__)
