# @package _global_
# Metabolic rate from a thigh gyroscope with a random forest
defaults:
  - _effort
  - override /model: forest
  - _self_

model:
  estimator:
    n_estimators: 50
    max_depth: null
