# Classes and values: a random forest on window features
_target_: ${oc.select:wrapper.forest,zoo.models.regression.trees.Trees}
width: null # the number of trees, in place of estimator.n_estimators
depth: null # in place of estimator.max_depth
view: features
relative: false # learn the logarithm of the target
estimator:
  _target_: sklearn.ensemble.RandomForestRegressor
  n_estimators: 50
  max_depth: 10
  max_features: sqrt
  min_samples_leaf: 2
  random_state: ${seed}
