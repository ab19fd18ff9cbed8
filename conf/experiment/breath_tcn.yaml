# @package _global_
# Breath phases with a small TCN
defaults:
  - override /augment: breath
  - override /frontend: static
  - override /model: frame_tcn

frontend:
  bands: 40
  hop_s: 0.032
model:
  width: 48
trainer:
  max_epochs: 20
