"""Channels with a reference rate, in windows."""
