# @package _global_
# The published grid, with its three window lengths
defaults:
  - lactate_lstm
  - override /experiment: lactate_lstm_paper
  - _self_

hydra:
  sweeper:
    params:
      data.window_s: 2,4,8
