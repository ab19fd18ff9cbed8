# @package _global_
# Blood lactate with a TCN, on raw windows
defaults:
  - _lactate
  - override /model: window_tcn
  - _self_
