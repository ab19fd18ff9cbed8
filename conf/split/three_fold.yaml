# Each subject or pen is tested in one of three folds.
defaults:
  - kfold
  - _self_

folds: 3
