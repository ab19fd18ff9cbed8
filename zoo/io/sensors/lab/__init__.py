"""The files of laboratory and clinical recorders."""
