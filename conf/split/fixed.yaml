# The split column of recordings.csv.
defaults:
  - _base
  - _self_

_target_: zoo.data.splits.Fixed
