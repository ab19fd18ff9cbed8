"""Calibrating and scoring classifiers of windows."""
