# @package _global_
# The published grid, with its three window lengths
defaults:
  - lactate_cnn
  - override /experiment: lactate_cnn_paper
  - _self_

hydra:
  sweeper:
    params:
      data.window_s: 2,4,8
