# Regression: the mean of several small CNNs
defaults:
  - _window_network
  - _self_

_target_: zoo.models.regression.networks.WindowEnsemble
members: 4
filters: [16, 24, 32, 48]
kernel: 7
stride: 2
dense: 48
lr: 1.0e-2
weight_decay: 0.1
keep_last: true
