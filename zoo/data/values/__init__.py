"""Recordings with one or more values for each window."""
