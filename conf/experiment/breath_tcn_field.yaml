# @package _global_
# The recipe of the pretrained `breath-tcn`: a TCN with a learning front-end, for outdoors and at a run
defaults:
  - _breath_field
  - override /model: frame_folded_tcn

model:
  lr: 4.0e-3
  clip_s: 15.36 # a device's clips; training uses data.clip_s
  before_s: 2.56
  after_s: 2.56
  rules: { active_above: 0.25, max_gap_s: 0.04 } # a sound stays whole where the network wavers about its phase
  alternate: true
  context_rescoring: { reach_s: 8, count: 2, enough: 0.8 }
trainer:
  max_epochs: 16
