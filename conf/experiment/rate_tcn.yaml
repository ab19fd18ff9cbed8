# @package _global_
# Respiratory rate and a learned quality with a small TCN
defaults:
  - override /data: rate
  - override /model: rate_tcn
  - override /task: rate

trainer:
  max_epochs: 4
