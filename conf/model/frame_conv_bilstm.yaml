# Events: small 2-D convolutions, then a bidirectional LSTM that labels each frame
defaults:
  - _frames
  - _self_

width: 48
depth: 2
lr: 8.0e-3
encoder:
  _target_: zoo.nets.stem.ConvStem
  _partial_: true
  channels: [12, 16, 24]
  encoder:
    _target_: zoo.nets.lstm.LSTM
    _partial_: true
    bidirectional: true
    dropout: 0.1
