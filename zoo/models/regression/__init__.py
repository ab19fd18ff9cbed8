"""Regressors on windows of sensor data."""
