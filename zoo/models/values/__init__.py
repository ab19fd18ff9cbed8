"""Networks that give values for each window."""
