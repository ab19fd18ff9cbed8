# @package _global_
# The first training of the pretrained `cough`. It needs data.unlabelled
defaults:
  - /experiment/cough_tcn_field
  - override /split: no_test
  - _self_

name: cough_tcn_field
data:
  pseudo_label_share: 0.15
  augment_scene: { overdrive: { p: 0 } }
split:
  val_share: 0.2
trainer:
  check_val_every_n_epoch: 4
