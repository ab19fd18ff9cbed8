"""Calibrating, scoring and reporting on rates."""
