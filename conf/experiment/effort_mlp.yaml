# @package _global_
# Metabolic rate from a thigh gyroscope with an MLP
defaults:
  - _effort
  - override /model: window_mlp
  - _self_

model:
  l2: 1.0e-3
