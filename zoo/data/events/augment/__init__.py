"""Augmentations of labelled audio, which keep the labels aligned with the sound."""
