# Any sensor_ or sound_ recipe: a long short-term memory network
defaults:
  - _any_task
  - _self_

width: 64
depth: 1
encoder:
  _target_: zoo.nets.lstm.LSTM
  _partial_: true
  bidirectional: false
