# @package _global_
# Metabolic rate from a thigh gyroscope with an LSTM
defaults:
  - _effort
  - override /model: window_lstm
  - _self_

model:
  width: 48
  readout: mean
  lr: 1.0e-2
