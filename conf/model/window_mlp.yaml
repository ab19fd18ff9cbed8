# Regression: a multilayer perceptron on window features
defaults:
  - _window_network
  - _self_

_target_: zoo.models.regression.networks.WindowMLP
view: features
hidden: [1.0] # each layer's width, as a share of the number of features
width: null # scales the layers, so that the widest has this many units
depth: null # hidden layers; the list is cut, or its last is repeated
l2: 1.0e-4
weight_decay: 0.0
