# @package _global_
# Blood lactate with a BiLSTM, on raw windows
defaults:
  - _lactate
  - override /model: window_bilstm
  - _self_
