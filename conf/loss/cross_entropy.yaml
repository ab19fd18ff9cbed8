# For classes and events
_target_: zoo.nets.losses.ClassLoss
label_smoothing: 0.05
