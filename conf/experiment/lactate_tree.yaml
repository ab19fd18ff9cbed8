# @package _global_
# Blood lactate with the published decision tree
defaults:
  - _lactate
  - override /model: tree
  - _self_

model:
  estimator:
    max_depth: ${inputs.best.tree.depth}
    min_samples_leaf: ${inputs.best.tree.leaf}
