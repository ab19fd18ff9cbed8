"""Metrics, thresholds and statistics."""
