# @package data.augment
# For sensor channels whose tempo must stay, as when the target is a rate. p=0 turns a step off.
rotate: { _target_: zoo.data.signals.augment.Rotate, p: 0.5, degrees: 10 }
scale: { _target_: zoo.data.signals.augment.Scale, p: 0.8, sd: 0.15 }
drop_channel: { _target_: zoo.data.signals.augment.DropChannel, p: 0.1 }
