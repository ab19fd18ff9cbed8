"""Audio in, events and their rates out."""
