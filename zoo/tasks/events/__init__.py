"""Calibrating, scoring and reporting on events."""
