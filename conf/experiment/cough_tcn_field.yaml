# @package _global_
# The recipe of the pretrained `cough`: a TCN for a barn's false-alarm rate
defaults:
  - override /data: cough
  - override /task: cough
  - override /split: three_fold
  - override /augment: barn_field
  - override /frontend: static
  - override /model: frame_folded_tcn
  - override /optimizer: muon

data:
  clip_s: 3.84
  clips_per_epoch: 4800
  echo_factor: 3
  batch_size: 20
  negative_share: 0.55
frontend:
  flatten: 0.5
model:
  depth: 4
  encoder: { channels: [16, 32, 48] }
  hard_negatives: 0.03
  lr: 5.0e-3
  weight_decay: 0.1
  keep_last: true
  clip_s: 8.96 # a device's clips; training uses data.clip_s
  before_s: 0.64
  after_s: 0.64
  rules: { active_above: 0.3, min_duration_s: 0.08, max_gap_s: 0.02, split_above: 0.3 }
trainer:
  max_epochs: 28
