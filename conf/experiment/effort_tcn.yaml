# @package _global_
# Metabolic rate from a thigh gyroscope with a TCN
defaults:
  - _effort
  - override /model: window_tcn
  - _self_

model:
  lr: 1.0e-2
  weight_decay: 0.1
