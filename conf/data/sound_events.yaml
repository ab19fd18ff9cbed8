defaults:
  - _audio
  - _self_

classes: null # those in the labels
periodic: false
clip_s: 5.12
clips_per_epoch: 600
echo_factor: 2
negative_share: 0.3
simulator:
  _target_: zoo.data.simulators.barn.BarnSimulator
  subjects: 9
  duration_s: 20.0
  seed: 0
