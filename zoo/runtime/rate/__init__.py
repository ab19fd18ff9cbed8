"""Channels in, a rate and its quality out."""
