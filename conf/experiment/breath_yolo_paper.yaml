# @package _global_
# The published YOLOv11 model and recipe: 44.1 kHz, 640 x 640
defaults:
  - override /frontend: trainable_mel
  - override /model: yolo

data:
  sample_rate: 44100
  clip_s: 15.0
  clips_per_epoch: null
  cycle_shift: true
  batch_size: 16
frontend:
  bands: 128
  window_s: 0.04644 # 2048 samples
  hop_s: 0.023424 # 1033 samples, so 640 frames
  db_first: true
  scaling: minmax
  range_db: 80
model:
  width: 0.25
  band_stretch: 3
  image_height: 640
  before_s: 0
  after_s: 0
  lr: 1.0e-3
  weight_decay: 0
  one_cycle: false
  freeze_epochs: 20
  patience: 50
trainer:
  max_epochs: 500
