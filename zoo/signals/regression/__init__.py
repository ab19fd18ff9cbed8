"""Sessions, strides and the features of their windows."""
