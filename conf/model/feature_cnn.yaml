# Regression: convolutions along one window's features, as published
defaults:
  - _window_network
  - _self_

_target_: zoo.models.regression.networks.FeatureCNN
view: features
filters: [32, 128]
width: null # scales the filters, so that the widest layer has this many
depth: null # convolutions; the list of filters is cut, or its last is repeated
kernel: 7
pool: 2
dense: 128
lr: 1.0e-3
