"""Sensor windows in, a curve and its crossings out."""
