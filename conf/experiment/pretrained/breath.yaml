# @package _global_
# The pretrained `breath`
defaults:
  - /experiment/breath_yolo_field
  - override /split: no_test
  - _self_

name: breath_yolo_field
trainer:
  check_val_every_n_epoch: 5
