# @package _global_
# Coughs with a small convolutional network, for quiet rooms
defaults:
  - override /data: cough
  - override /task: cough
  - override /split: three_fold
  - override /augment: barn
  - override /frontend: static
  - override /model: frame_conv_tcn

data:
  clips_per_epoch: 2400
  augment: # harsher than `barn`, which this longer training can afford
    stretch: { p: 0.3, factor: [0.65, 1.4] }
    reverberation: { p: 0.45, direct_db: [-10, 15] }
    noise: { p: 0.55, snr_db: [0, 25] }
    codec: { codecs: [mulaw, mulaw, mulaw, gsm, gsm, adpcm, adpcm, mp3] }
frontend:
  bands: 48
  flatten: 0.5
model:
  clip_s: 5.76
  before_s: 0.64
  after_s: 0.64
  keep_last: true
  rules: { active_above: 0.4, min_duration_s: 0.08, max_gap_s: 0.02, split_above: 0.3 }
trainer:
  max_epochs: 12
