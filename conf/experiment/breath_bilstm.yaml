# @package _global_
# Breath phases with a BiLSTM
defaults:
  - override /augment: breath
  - override /frontend: static
  - override /model: frame_conv_bilstm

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
  gradient_clip_val: 1.0
