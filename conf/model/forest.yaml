# Regression: a random forest on window features
_target_: zoo.models.regression.trees.Trees
view: features
relative: false # learn the logarithm of the target
estimator:
  _target_: sklearn.ensemble.RandomForestRegressor
  n_estimators: 50
  max_depth: 10
  max_features: sqrt
  min_samples_leaf: 2
  random_state: ${seed}
