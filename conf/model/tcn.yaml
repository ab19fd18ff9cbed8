# Any sensor_ or sound_ recipe: a temporal convolutional network
defaults:
  - _any_task
  - _self_

width: 48
depth: 5
encoder:
  _target_: zoo.nets.tcn.TCN
  _partial_: true
  kernel: 3
  dropout: 0.05
