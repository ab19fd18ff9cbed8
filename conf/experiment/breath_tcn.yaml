# @package _global_
# Breath phases with a small TCN
defaults:
  - override /augment: breath
  - override /frontend: static
  - override /model: frame_long_tcn

frontend:
  bands: 40
  hop_s: 0.032
  flatten: 0.7
  range_db: 80
model:
  alternate: true
  keep_last: true
trainer:
  max_epochs: 20
