"""Labelled audio, the clips that are cut from it, and their augmentation."""
