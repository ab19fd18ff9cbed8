"""The guided-breathing page."""
