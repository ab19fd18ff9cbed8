"""Hydra finds configs only in a package."""
