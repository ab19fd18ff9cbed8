# @package _global_
# The published grid: zoo train grid=lactate_forest out=GRID
defaults:
  - override /experiment: lactate_forest

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model.estimator.max_depth: null,5,10,15
      model.estimator.max_features: sqrt,log2
      model.estimator.min_samples_leaf: 2,5,10
      model.estimator.n_estimators: 50,100,200,500
