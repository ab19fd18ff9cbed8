# Regression: the mean of several small CNNs
defaults:
  - _window_network
  - _self_

_target_: zoo.models.regression.networks.WindowEnsemble
members: 4
filters: [16, 24, 32, 48]
width: null # scales the filters, so that the widest layer has this many
depth: null # convolutions; the list of filters is cut, or its last is repeated
kernel: 7
stride: 2
dense: 48
lr: 1.0e-2
weight_decay: 0.1
keep_last: true
