"""Denoising, selecting and measuring sounds."""
