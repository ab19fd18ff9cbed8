# @package _global_
# The published grid: zoo train grid=lactate_lstm out=GRID
defaults:
  - override /experiment: lactate_lstm

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model.width: 25,50,75,100,150
