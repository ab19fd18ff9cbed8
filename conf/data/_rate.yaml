defaults:
  - _base
  - _self_

_target_: zoo.data.rate.module.RateData
channels: ??? # name: kind, which is raw, ppg, ecg, beats or audio; null leaves one out
preset: ??? # panting_dog, resting_dog, any_dog, human or sound
preset_changes: {} # as in +data.preset_changes.window_s=60
endings: null # of the recordings' names; null takes every kind of sensor file, or of audio
reading: {} # what the files do not state, as in +data.reading.sample_rate=100
hop_s: 8 # between scored windows, unless the reference has windows of its own
batch_size: 32
windows_per_epoch: 3200
view: null # a network's input features: evidence (null), heart_evidence or waves
added: null # a further data folder, or a list of them; scored apart
added_simulator: null # adds simulated recordings to training and validation
added_share: null # of the windows with breathing that come from those two; null: 0.3
background: null # for sound: a folder of sounds without breathing
background_source: null # a regular expression; files with the same match stay on one side of the split
breathless_share: null # of the windows that come from those, or from recordings with a rate of 0; null: 0.15
scenes: null # the augmentation of sound, in place of `variation`
variation: # augmentation: the share of a network's examples that are
  stretch: 0.6 # played faster or slower,
  max_stretch: 2.5 # by up to this factor
  drop_channel: 0.4 # left with only some of the channels
  drop_trace: 0.1 # (of the traces) left out
  disturb: 0.3 # mixed with noise
  gap: 0.1 # interrupted
  pure_noise: 0.04 # replaced by noise, which has no rate
