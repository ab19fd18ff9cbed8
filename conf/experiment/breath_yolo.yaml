# @package _global_
# Breath phases with a compact YOLOv11 and a trainable Mel bank
defaults:
  - override /augment: breath
  - override /frontend: trainable_mel
  - override /model: yolo

frontend:
  flatten: 0.7
  range_db: 80
model:
  alternate: true
  keep_last: true
trainer:
  max_epochs: 30
