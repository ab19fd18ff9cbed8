# @package _global_
# Blood lactate with the published LSTM, on a sequence of window features
defaults:
  - _lactate
  - override /model: window_lstm
  - _self_

model:
  view: sequence
  width: ${inputs.best.lstm.width}
