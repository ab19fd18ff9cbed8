# Events: small 2-D convolutions, then a TCN that labels each frame
defaults:
  - _frames
  - _self_

width: 64
depth: 5
lr: 6.0e-3
encoder:
  _target_: zoo.nets.stem.ConvStem
  _partial_: true
  channels: [16, 16, 32]
  stride: 1 # frames for each step of the TCN
  encoder:
    _target_: zoo.nets.tcn.TCN
    _partial_: true
    kernel: 3
    dropout: 0.05
