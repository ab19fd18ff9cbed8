# @package _global_
defaults:
  - override /augment: field
  - override /frontend: adaptive_mel
  - override /optimizer: muon

data:
  clips_per_epoch: 3200
  echo_factor: 2
  negative_share: 0.28
model:
  lr: 5.0e-3
  weight_decay: 0.1
  frontend_lr: 1.0e-2
  freeze_epochs: 0
  keep_last: true
task:
  rule: field_f1
