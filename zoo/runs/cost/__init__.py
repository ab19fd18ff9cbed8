"""Counting what a model costs on a device. Nothing is timed, so a repeated run gives the same figures."""
