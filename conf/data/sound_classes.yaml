defaults:
  - _classes
  - _self_

kind: audio
sample_rate: 16000
channel: null # counted from 0; null averages them
window_s: 5.0
windows_per_epoch: 768
simulator:
  _target_: zoo.data.simulators.sounds.SoundSimulator
  subjects: 8
