# @package _global_
# A YOLOv11 for unknown people indoors; breath_yolo_field goes further
defaults:
  - override /augment: breath_varied
  - override /frontend: static
  - override /model: yolo

data:
  clips_per_epoch: 1600
  negative_share: 0.25
frontend:
  flatten: 0.7
  range_db: 80
model:
  box_bins: 8
  alternate: true
  context_rescoring: { reach_s: 8, count: 2, enough: 0.8 }
  keep_last: true
task:
  rule: f1_plateau
trainer:
  max_epochs: 12
