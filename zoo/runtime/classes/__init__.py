"""A class for each window of audio or of sensor channels, and the bouts that they form."""
