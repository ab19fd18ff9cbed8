# @package _global_
# The first training of the pretrained `breath-tcn`
defaults:
  - /experiment/breath_tcn_field
  - override /split: no_test
  - _self_

name: breath_tcn_field
trainer:
  check_val_every_n_epoch: 4
