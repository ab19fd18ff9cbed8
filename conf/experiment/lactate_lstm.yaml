# @package _global_
# Blood lactate with an LSTM of the published size, on a sequence of window features
defaults:
  - _lactate
  - override /model: window_lstm
  - _self_

model:
  view: sequence
  width: ${inputs.best.lstm.width}
