defaults:
  - _windows
  - _labelled
  - _self_

_target_: zoo.data.classes.module.ClassData
multi_label: null # whether several classes can hold at once: true if they overlap in the labels
rest: null # a class for the time that has no label, which is otherwise left out
