"""Bundle in, results out. Runs without torch."""
