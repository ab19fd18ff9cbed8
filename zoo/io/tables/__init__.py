"""Tables, which label and sensor files are mostly made of."""
