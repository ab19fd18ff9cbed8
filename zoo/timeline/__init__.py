"""Events, stitching and rates."""
