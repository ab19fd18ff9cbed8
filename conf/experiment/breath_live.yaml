# @package _global_
defaults:
  - override /augment: field
  - override /frontend: adaptive_mel
  - override /model: live_tcn

data:
  clips_per_epoch: 1600
  negative_share: 0.28
  hearings: 2
  batch_size: 8
frontend:
  causal: true
model:
  lr: 4.0e-3
  weight_decay: 0.05
  frontend_lr: 1.0e-2
  freeze_epochs: 0
  keep_last: true
task:
  rule: f1_plateau
