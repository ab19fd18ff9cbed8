# @package _global_
# The recipe of the pretrained `cough`: a TCN for a barn's false-alarm rate
defaults:
  - override /data: cough
  - override /task: cough
  - override /split: three_fold
  - override /augment: barn_field
  - override /frontend: adaptive_mel
  - override /model: frame_folded_tcn
  - override /optimizer: muon

data:
  clip_s: 3.84
  clips_per_epoch: 4800
  hearings: 2
  batch_size: 24
  negative_share: 0.55
frontend:
  reach_s: 2.0
model:
  depth: 4
  encoder: { channels: [16, 32, 48] }
  hard_negatives: 0.03
  lr: 5.0e-3
  weight_decay: 0.1
  frontend_lr: 1.0e-2
  freeze_epochs: 0
  keep_last: true
  clip_s: 15.36 # a device's clips; training uses data.clip_s
  before_s: 0.96
  after_s: 0.96
  rules: { active_above: 0.3, min_duration_s: 0.08, max_gap_s: 0.02, split_above: 0.3 }
task:
  rule: field_f1
trainer:
  max_epochs: 24
