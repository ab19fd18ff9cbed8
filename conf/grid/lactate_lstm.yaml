# @package _global_
# The published grid: zoo train -m experiment=lactate_lstm +grid=lactate_lstm out=GRID
hydra:
  sweeper:
    params:
      model.width: 25,50,75,100,150
