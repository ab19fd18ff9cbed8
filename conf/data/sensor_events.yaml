defaults:
  - _base
  - _labelled
  - _sensors
  - _self_

_target_: zoo.data.events.sensors.SensorEventData
periodic: false # whether the events have a rate, as breaths do
window_s: null # the clips that the network reads: about 16 times as long as a usual event
windows_per_epoch: 1024 # drawn at random places
ignore: [] # labels whose stretches count neither way, in training and in scores
batch_size: 16
simulator:
  _target_: zoo.data.simulators.collar.CollarSimulator
  labels: shakes
  subjects: 8
