"""Sensor files."""
