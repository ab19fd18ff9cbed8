# Events: a bidirectional LSTM that labels each frame
defaults:
  - _frames
  - _self_

width: 64
depth: 2
lr: 8.0e-3
encoder:
  _target_: zoo.nets.lstm.LSTM
  _partial_: true
  bidirectional: true
  dropout: 0.1
