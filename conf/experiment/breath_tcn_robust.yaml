# @package _global_
# A TCN for unknown people indoors; breath_tcn_field goes further
defaults:
  - override /augment: breath_varied
  - override /frontend: static
  - override /model: frame_conv_tcn

data:
  clips_per_epoch: 1600
  negative_share: 0.25
frontend:
  bands: 48
  hop_s: 0.032
  flatten: 0.7
  range_db: 80
model:
  depth: 6
  encoder:
    channels: [16, 24, 32]
    stride: 2
    encoder:
      dropout: 0.0
  rules: { active_above: 0.25 } # a sound stays whole where the network wavers about its phase
  alternate: true
  context_rescoring: { reach_s: 8, count: 2, enough: 0.8 }
  keep_last: true
task:
  rule: f1_plateau
trainer:
  max_epochs: 14
