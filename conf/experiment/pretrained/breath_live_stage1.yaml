# @package _global_
# The first training of the pretrained `breath-live`
defaults:
  - /experiment/breath_live
  - override /split: no_test
  - _self_

name: breath_live
trainer:
  check_val_every_n_epoch: 5
