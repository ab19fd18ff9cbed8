"""One or more values for each window of audio or of sensor channels."""
