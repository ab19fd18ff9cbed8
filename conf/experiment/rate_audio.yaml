# @package _global_
# The recipe of the pretrained `rate-audio`: a rate from any microphone, and none without breathing
defaults:
  - override /data: sound
  - override /model: rhythm
  - override /task: rate

data:
  view: waves
  windows_per_epoch: 12800
  added_share: 0.45
  breathless_share: 0.4
  added_simulator:
    _target_: zoo.data.simulators.microphones.MicrophoneSimulator
    subjects: ${oc.select:data.simulator.subjects,90}
    duration_s: 24.0
    sounds: [in_mouth, in_mouth, in_mouth, phone, heart, music, machine, strokes, gusts]
    seed: 1
  variation: null
  scenes: # augmentation: the share of the windows that are
    _target_: zoo.data.rate.sound_augmentation.SoundAugmentation
    pace: 0.6 # played at a quite different pace
    hurry: 0.4 # given shorter or longer pauses
    repeat: 0.55 # (of those without breathing) made of loud moments at a breath's pace
    montage: 0.15 # (of those too) cut together from several sounds
    other_sound: 0.35 # mixed with a sound without breathing
    hiss: 0.4 # mixed with steady noise
    band_limit: 0.3 # without their highs; as many lack their lows
    saturate: 0.12 # overdriven
    end: 0.3 # cut short, as at a recording's ends
task:
  coverage: null
  accept_from: 0.85
trainer:
  max_epochs: 8
