# For classes and events: examples that are already right count for less
_target_: zoo.nets.losses.ClassLoss
gamma: 2.0
