# @package _global_
# Metabolic rate from a thigh gyroscope with a decision tree
defaults:
  - _effort
  - override /model: tree
  - _self_
