"""Simulated field conditions. They test the augmentations, and therefore share no code with them."""
