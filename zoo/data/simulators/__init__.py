"""Seeded simulators that write ordinary data folders."""
