# @package _global_
defaults:
  - override /data: effort
  - override /task: regression

task:
  objective: mape
model:
  relative: true
trainer:
  max_epochs: 16
