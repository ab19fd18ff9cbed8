defaults:
  - _classes
  - _sensors
  - _self_

window_s: 4.0
simulator:
  _target_: zoo.data.simulators.collar.CollarSimulator
  labels: behaviours
  subjects: 8
