# Regression: convolutions along one window's features, as published
defaults:
  - _window_network
  - _self_

_target_: zoo.models.regression.networks.FeatureCNN
view: features
filters: [32, 128]
kernel: 7
pool: 2
dense: 128
lr: 1.0e-3
