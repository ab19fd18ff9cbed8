defaults:
  - _windows
  - _sensors
  - _self_

_target_: zoo.data.values.module.ValueData
target: null # one name or a list: columns of recordings.csv, or channels that vary in time
rates: null # whether all targets are rates of a rhythm in the signal: true if they are named so, as cadence is
window_s: 30.0
overlap: 0.75
simulator:
  _target_: zoo.data.simulators.collar.CollarSimulator
  labels: values
  subjects: 8
