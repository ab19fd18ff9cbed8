"""The files of wearables and phones."""
