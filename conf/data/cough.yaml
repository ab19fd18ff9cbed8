defaults:
  - _audio
  - _self_

classes: [cough]
periodic: false
clip_s: 3.2
clips_per_epoch: 1200
negative_share: 0.45
simulator:
  _target_: zoo.data.simulators.barn.BarnSimulator
  subjects: 9 # pens
  duration_s: 20.0
  seed: 0
