# Regression: a temporal convolutional network
defaults:
  - _window_network
  - _self_

_target_: zoo.models.regression.networks.WindowEncoder
width: 32
depth: 3
readout: mean # the last step, or the mean of all
patch_s: 0.1 # of raw samples in one step
encoder:
  _target_: zoo.nets.tcn.TCN
  _partial_: true
  dropout: 0.1
