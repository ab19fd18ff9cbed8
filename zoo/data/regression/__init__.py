"""Exercise sessions, their blood samples and their windows."""
