# @package _global_
# Repetitions in a set of an exercise
defaults:
  - override /data: sets
  - override /task: repetitions

model:
  _target_: repetitions.training.Counter
  width: 16
  lr: 0.01

trainer:
  max_epochs: 30
