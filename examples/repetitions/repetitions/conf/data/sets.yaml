defaults:
  - _base
  - _self_

_target_: repetitions.training.SetData
simulator:
  _target_: repetitions.training.SimulatedSets
  subjects: 10
