# Training and validation only, for a final model.
defaults:
  - _base
  - _self_

_target_: zoo.data.splits.NoTest
