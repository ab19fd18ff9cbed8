"""Heartbeats, traces of breathing, and the evidence for each rate."""
