# Breathing through any microphone.
defaults:
  - _rate
  - reference: any
  - _self_

channels: {audio: audio}
preset: sound
hop_s: 4
simulator:
  _target_: zoo.data.simulators.microphones.MicrophoneSimulator
  subjects: 10
  duration_s: 30.0
  seed: 0
