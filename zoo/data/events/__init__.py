"""Labelled audio: takes, clips and their augmentation."""
