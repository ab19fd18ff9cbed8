"""Recordings, subject splits, datamodules and augmentation."""
