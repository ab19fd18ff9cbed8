# @package _global_
# The second training of the pretrained `breath-tcn`, which adds slow breathing
defaults:
  - /experiment/breath_tcn_field
  - override /split: no_test
  - _self_

name: breath_tcn_field
init: ??? # the exported run of pretrained/breath_tcn_stage1
seed: 1
data:
  pace: { tempo: [0.25, 4.6] }
model:
  lr: 8.0e-4
  frontend_lr: ${model.lr}
trainer:
  max_epochs: 3
  check_val_every_n_epoch: 3
