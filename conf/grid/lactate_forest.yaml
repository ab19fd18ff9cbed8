# @package _global_
# The published grid: zoo train -m experiment=lactate_forest +grid=lactate_forest out=GRID
hydra:
  sweeper:
    params:
      model.estimator.max_depth: null,5,10,15
      model.estimator.max_features: sqrt,log2
      model.estimator.min_samples_leaf: 2,5,10
      model.estimator.n_estimators: 50,100,200,500
