"""Models for windows of audio or of any sensor channels, which several tasks share."""
