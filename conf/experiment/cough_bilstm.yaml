# @package _global_
# Coughs with a BiLSTM
defaults:
  - override /data: cough
  - override /task: cough
  - override /split: three_fold
  - override /augment: barn
  - override /frontend: static
  - override /model: frame_bilstm

model:
  before_s: 0.64
  after_s: 0.64
  rules: { active_above: 0.4, min_duration_s: 0.08, max_gap_s: 0.02, split_above: 0.3 }
trainer:
  max_epochs: 8
  gradient_clip_val: 1.0
