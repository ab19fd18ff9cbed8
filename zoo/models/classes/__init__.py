"""Networks that give a class for each window."""
