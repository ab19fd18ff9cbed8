# @package _global_
# The second training of the pretrained `cough`, which adds clipped sound. It needs data.unlabelled
defaults:
  - /experiment/cough_tcn_field
  - override /split: no_test
  - _self_

name: cough_tcn_field
init: ??? # the exported run of pretrained/cough_stage1
seed: 1
data:
  pseudo_label_share: 0.15
model:
  lr: 1.0e-3
split:
  val_share: 0.2
trainer:
  max_epochs: 4
  check_val_every_n_epoch: 4
