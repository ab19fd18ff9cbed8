# @package _global_
# Blood lactate with a CNN of the published size, on raw windows
defaults:
  - _lactate
  - override /model: window_cnn
  - _self_

data:
  sample_rate: 50 # the dense layer grows with it
model:
  filters: ${inputs.best.cnn.filters}
  kernel: ${inputs.best.cnn.kernel}
  pool: ${inputs.best.cnn.pool}
