"""Checking and correcting the labels of a data folder, in the recorder's editor."""
