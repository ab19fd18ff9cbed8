"""Every synthetic sound: the sources that simulators, augmentations and field conditions draw from."""
