# @package _global_
# The published grid: zoo train -m experiment=lactate_mlp +grid=lactate_mlp out=GRID
hydra:
  sweeper:
    params:
      model.hidden: "[0.25],[0.5],[1.0],[0.5,0.25],[1.0,0.5]"
      model.l2: 1e-2,1e-3,1e-4
