"""Audio or sensors in, events and their rates out."""
