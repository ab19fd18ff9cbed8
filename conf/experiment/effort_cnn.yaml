# @package _global_
# Metabolic rate from a thigh gyroscope with a CNN
defaults:
  - _effort
  - override /model: window_cnn
  - _self_

model:
  filters: [16, 24, 32, 48]
  stride: 2
  pool: null
  dense: 48
  batch_norm: true
  lr: 1.0e-2
  weight_decay: 0.1
