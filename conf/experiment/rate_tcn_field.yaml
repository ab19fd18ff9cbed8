# @package _global_
# The recipe of the pretrained `rate-ppg-ecg`: rate_tcn that also learns where nobody breathes
defaults:
  - rate_tcn
  - _self_

data:
  view: heart_evidence
  added_share: 0.2
  added_simulator:
    _target_: zoo.data.simulators.patients.PatientSimulator
    channels: ${data.channels}
    subjects: ${oc.select:data.simulator.subjects,150}
    seed: 1
  variation:
    overtone: 0.15 # given a swing at twice the rate
    drop_channel: 0.55
model:
  rejects: true
  every_s: 3 # between the windows that a device looks at, which overlap by nine tenths even so
  keep_last: true
task:
  coverage: null
  accept_from: 0.75
trainer:
  max_epochs: 12
