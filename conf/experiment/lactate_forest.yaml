# @package _global_
# Blood lactate with the published random forest
defaults:
  - _lactate
  - override /model: forest
  - _self_

model:
  estimator:
    n_estimators: ${inputs.best.forest.trees}
    max_depth: ${inputs.best.forest.depth}
