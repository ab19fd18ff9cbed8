# @package _global_
# Breath phases with a small TCN
defaults:
  - override /augment: breath
  - override /frontend: static
  - override /model: frame_conv_tcn

frontend:
  bands: 40
  hop_s: 0.032
  flatten: 0.7
  range_db: 80
model:
  keep_last: true
  width: 48
  depth: 7
  encoder:
    channels: [12, 16, 24]
    encoder:
      dropout: 0.0
trainer:
  max_epochs: 20
