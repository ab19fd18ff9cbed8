"""Calibrating and scoring regressors of windows."""
