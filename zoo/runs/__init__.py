"""A run from start to end: its folder, tracking, grids and comparison."""
