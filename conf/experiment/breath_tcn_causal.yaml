# @package _global_
# Breath phases with a causal TCN, for live use: events are final within 0.5 s
defaults:
  - override /augment: breath
  - override /frontend: static
  - override /model: frame_tcn

data:
  augment:
    gain:
      peak_db: [-40, 3] # as far down as real takes go: with fixed scaling, the network meets every level
frontend:
  bands: 40
  hop_s: 0.032 # as long as the window, which therefore needs no later samples
  scaling: fixed # the other scalings look at the whole clip
  range_db: 100 # reaches down to quiet breaths, as there is no peak to refer to
model:
  keep_last: true
  width: 48
  depth: 6
  encoder:
    causal: true
  # A device runs the network every 0.256 s, on the 4.032 s that it remembers. Training uses data.clip_s.
  clip_s: 4.288
  before_s: 4.032
  after_s: 0
  rules:
    min_duration_s: 0.2 # until it has heard some of a sound, it may take it for the other phase
    max_gap_s: 0.064
trainer:
  max_epochs: 20
