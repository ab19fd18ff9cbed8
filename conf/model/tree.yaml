# Regression: one decision tree on window features
_target_: zoo.models.regression.trees.Trees
view: features
relative: false # learn the logarithm of the target
estimator:
  _target_: sklearn.tree.DecisionTreeRegressor
  max_depth: 10
  max_features: sqrt
  min_samples_leaf: 5
  random_state: ${seed}
