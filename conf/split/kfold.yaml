# Each subject is tested in one of the folds.
defaults:
  - _base
  - _self_

_target_: zoo.data.splits.KFold
folds: 5
