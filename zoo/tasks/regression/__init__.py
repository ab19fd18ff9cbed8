"""Calibrating, scoring and reporting on values."""
