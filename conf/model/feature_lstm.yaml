# Regression: an LSTM with ReLU on window features, as published
defaults:
  - _window_network
  - _self_

_target_: zoo.models.regression.networks.WindowEncoder
view: sequence
width: 75
depth: 1
readout: last # the last step, or the mean of all
patch_s: 0.1 # of raw samples in one step
encoder:
  _target_: zoo.nets.lstm.ReluLSTM
  _partial_: true
