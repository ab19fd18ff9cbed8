# @package _global_
# Breath phases with a compact YOLOv11 and a trainable Mel bank
defaults:
  - override /augment: breath
  - override /frontend: trainable_mel
  - override /model: yolo

frontend:
  bands: 32
trainer:
  max_epochs: 30
