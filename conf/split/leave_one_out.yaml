# fold=N tests the Nth subject in alphabetical order.
defaults:
  - _base
  - _self_

_target_: zoo.data.splits.LeaveOneOut
