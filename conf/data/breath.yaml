defaults:
  - _audio
  - _self_

classes: [inhale, exhale]
periodic: true
simulator:
  _target_: zoo.data.simulators.breathing.BreathingSimulator
  subjects: 12
  duration_s: 24.0
  seed: 0
