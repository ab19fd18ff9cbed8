# @package _global_
# Three front-ends x five folds, with a short training of the field YOLO
defaults:
  - override /experiment: breath_yolo_field

data:
  clips_per_epoch: 4800
  batch_size: 8
  pace: { tempo: [0.5, 4.6] }
model:
  box_bins: 12
trainer:
  max_epochs: 1
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      +arm: adaptive_mel,static,trainable_mel
      fold: 0,1,2,3,4
