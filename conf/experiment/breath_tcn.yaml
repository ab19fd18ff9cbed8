# @package _global_
# Breath phases with a small TCN
defaults:
  - override /augment: breath
  - override /frontend: static
  - override /model: frame_tcn

trainer:
  max_epochs: 20
