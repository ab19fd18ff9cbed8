# Five sensors in a dog's shirt pocket.
defaults:
  - _rate
  - reference: breaths
  - _self_

channels: {mi: raw, ppg_red: raw, ppg_ir: raw, acc1: raw, acc2: raw}
preset: any_dog
hop_s: 5
windows_per_epoch: 1600
simulator:
  _target_: zoo.data.simulators.dog.DogSimulator
  subjects: 10
  duration_s: 60.0
  seed: 0
