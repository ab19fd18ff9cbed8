"""Signals of any kind for training: sensor channels and their augmentation, and windows over them."""
