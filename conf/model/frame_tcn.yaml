# Events: a temporal convolutional network that labels each frame
defaults:
  - _frames
  - _self_

width: 64
depth: 7
lr: 5.0e-3
encoder:
  _target_: zoo.nets.tcn.TCN
  _partial_: true
  kernel: 3
  dropout: 0.1
  causal: false
