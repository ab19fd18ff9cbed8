# Events: convolutions that fold the bands into channels, then a TCN with a step for every four frames
defaults:
  - _frames
  - _self_

width: 80
depth: 6
encoder:
  _target_: zoo.nets.stem.FoldedStem
  _partial_: true
  channels: [16, 32, 32]
  encoder:
    _target_: zoo.nets.tcn.TCN
    _partial_: true
    kernel: 3
    dropout: 0.0
    causal: false
