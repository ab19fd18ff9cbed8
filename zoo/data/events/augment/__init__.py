"""Changes to a take that leave its events true."""
