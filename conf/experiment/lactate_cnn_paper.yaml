# @package _global_
# Blood lactate with the published CNN, on window features
defaults:
  - _lactate
  - override /model: feature_cnn
  - _self_

model:
  filters: ${inputs.best.cnn.filters}
  kernel: ${inputs.best.cnn.kernel}
  pool: ${inputs.best.cnn.pool}
