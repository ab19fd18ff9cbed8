# @package _global_
# Coughs by readable rules, fitted for a target precision
defaults:
  - override /data: cough
  - override /task: cough
  - override /split: three_fold
  - override /model: cough_rules

data:
  sample_rate: 22050
task:
  rule: fixed # at 0.5, so that the intervals apply as they are written
