"""From cough predictions to a count per pen, and a warning when it rises."""
