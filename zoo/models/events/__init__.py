"""Detectors of events in audio."""
