# @package data.augment
# For sensor channels. p=0 turns a step off.
defaults:
  - wearable_rates@_here_
  - _self_

rotate: { p: 0.8, degrees: 45 }
time_warp: { _target_: zoo.data.signals.augment.TimeWarp, p: 0.5, factor: 1.25 }
