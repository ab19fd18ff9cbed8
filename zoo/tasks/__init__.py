"""What each kind of task calibrates, scores and shows."""
