# @package _global_
# The published grid: zoo train grid=lactate_mlp out=GRID
defaults:
  - override /experiment: lactate_mlp

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model.hidden: "[0.25],[0.5],[1.0],[0.5,0.25],[1.0,0.5]"
      model.l2: 1e-2,1e-3,1e-4
