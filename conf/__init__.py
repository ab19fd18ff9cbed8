"""Hydra configs, installed as zoo.conf."""
