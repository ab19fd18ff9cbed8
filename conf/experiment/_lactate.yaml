# @package _global_
defaults:
  - override /data: lactate
  - override /inputs: imu_hr
  - override /task: regression
  - override /split: random_pairs

trainer:
  max_epochs: 30
