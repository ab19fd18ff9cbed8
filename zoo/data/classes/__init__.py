"""Recordings with a class for each window."""
