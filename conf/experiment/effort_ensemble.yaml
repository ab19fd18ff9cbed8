# @package _global_
# Metabolic rate from a thigh gyroscope that may sit askew, with several CNNs
defaults:
  - _effort
  - override /model: window_ensemble
  - _self_

data:
  tilt_deg: 14.0
trainer:
  max_epochs: 12
