# @package _global_
# Breath phases with a BiLSTM
defaults:
  - override /augment: breath
  - override /frontend: static
  - override /model: frame_bilstm

trainer:
  max_epochs: 20
  gradient_clip_val: 1.0
