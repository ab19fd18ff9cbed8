# @package _global_
# Coughs on a microcontroller: a small causal TCN at 8 kHz, for `zoo export formats=[c]`
defaults:
  - override /data: cough
  - override /task: cough
  - override /split: three_fold
  - override /augment: barn_field
  - override /frontend: adaptive_mel
  - override /model: live_tcn
  - override /optimizer: muon

data:
  sample_rate: 8000
  clip_s: 3.84
  clips_per_epoch: 4800
  echo_factor: 3
  batch_size: 20
  negative_share: 0.55
frontend:
  bands: 32
  reach_s: 2.0
  causal: true
model:
  step_s: 0.08
  after_s: 0.32
  width: 40
  depth: 3
  encoder: { channels: [12, 24, 32] }
  hard_negatives: 0.03
  lr: 5.0e-3
  weight_decay: 0.1
  keep_last: true
  rules: { active_above: 0.3, min_duration_s: 0.08, max_gap_s: 0.02, split_above: 0.3 }
trainer:
  max_epochs: 8
  check_val_every_n_epoch: 8
