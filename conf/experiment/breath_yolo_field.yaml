# @package _global_
# The recipe of the pretrained `breath`: a YOLOv11 with a learning front-end, for outdoors and at a run
defaults:
  - _breath_field
  - override /model: time_yolo

data:
  batch_size: 16
  pace: { tempo: [0.25, 4.6] } # down to 6 breaths a minute
model:
  alternate: true
  context_rescoring: { reach_s: 8, count: 2, enough: 0.8 }
trainer:
  max_epochs: 30
