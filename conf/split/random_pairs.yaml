# Each fold tests another random pair of subjects.
defaults:
  - _base
  - _self_

_target_: zoo.data.random_pairs.RandomPairs
folds: 14
