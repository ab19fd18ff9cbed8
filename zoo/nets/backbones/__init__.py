"""Sequence encoders around networks that others have trained."""
