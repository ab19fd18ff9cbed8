# @package _global_
# Blood lactate with the published LSTM, on window features
defaults:
  - _lactate
  - override /model: feature_lstm
  - _self_

data:
  steps: 1 # more would add the windows before, which the study does not mention
model:
  width: ${inputs.best.lstm.width}
