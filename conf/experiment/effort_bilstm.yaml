# @package _global_
# Metabolic rate from a thigh gyroscope with a BiLSTM
defaults:
  - _effort
  - override /model: window_bilstm
  - _self_

model:
  width: 32
  lr: 1.0e-2
