# @package _global_
# Respiratory rate by fusing channels with CLIE, leaving one subject out
defaults:
  - override /data: rate
  - override /model: clie
  - override /task: rate
  - override /split: leave_one_out
