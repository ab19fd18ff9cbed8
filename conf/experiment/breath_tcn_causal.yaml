# @package _global_
# Breath phases with a causal TCN, for live use: events are final within 0.5 s
defaults:
  - override /augment: breath
  - override /frontend: static
  - override /model: frame_tcn

frontend:
  scaling: fixed # the other scalings look at the whole clip
  range_db: 100 # reaches down to quiet breaths, as no peak is there to refer to
model:
  encoder:
    causal: true
  # A device runs the network every 0.24 s on the 5.12 s that it can remember. Training uses data.clip_s.
  clip_s: 5.38
  before_s: 5.12
  after_s: 0.02 # a frame's window reaches a little past its hop
  rules:
    min_duration_s: 0.2 # before it has heard much of a sound, it may take it for the other phase
    max_gap_s: 0.08
trainer:
  max_epochs: 20
