# @package _global_
# Coughs with a compact YOLOv11
defaults:
  - override /data: cough
  - override /task: cough
  - override /split: three_fold
  - override /augment: barn
  - override /frontend: static
  - override /model: yolo

frontend:
  hop_s: 0.01 # a short cough must span a few of YOLO's cells of 8 frames
model:
  before_s: 0.48
  after_s: 0.48
trainer:
  max_epochs: 8
