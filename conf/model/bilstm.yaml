# Any sensor_ or sound_ recipe: an LSTM in both directions
defaults:
  - _any_task
  - _self_

width: 48
depth: 1
encoder:
  _target_: zoo.nets.lstm.LSTM
  _partial_: true
  bidirectional: true
