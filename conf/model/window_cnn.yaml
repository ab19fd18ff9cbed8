# Regression: convolutions, pooling and a dense layer
defaults:
  - _window_network
  - _self_

_target_: zoo.models.regression.networks.WindowCNN
filters: [32, 128]
width: null # scales the filters, so that the widest layer has this many
depth: null # convolutions; the list of filters is cut, or its last is repeated
kernel: 7
pool: 2 # null takes the mean over the whole window
dense: 128
stride: 1
batch_norm: false
dropout: 0.0
lr: 1.0e-3
