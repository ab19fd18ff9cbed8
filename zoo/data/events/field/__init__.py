"""Field conditions, mixed from takes and sounds. They test the augmentations, so share no code with them."""
