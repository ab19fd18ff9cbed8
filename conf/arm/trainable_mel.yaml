# @package _global_
# For grid=field_frontends: the same, with the published trainable Mel bank
defaults:
  - override /frontend: trainable_mel

frontend:
  bands: 48
  flatten: 0.7
  range_db: 80
model:
  frontend_lr: 1.0e-5 # ten times the published rate, for a training that is far shorter
