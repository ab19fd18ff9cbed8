# @package _global_
# The published grid: zoo train grid=lactate_cnn out=GRID
defaults:
  - override /experiment: lactate_cnn

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model.filters: >-
        [16,16],[16,32],[16,64],[16,128],
        [32,16],[32,32],[32,64],[32,128],
        [64,16],[64,32],[64,64],[64,128],
        [128,16],[128,32],[128,64],[128,128]
      model.kernel: 3,5,7
      model.pool: 2,3
      model.dense: 16,32,64,128
