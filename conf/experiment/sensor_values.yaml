# @package _global_
# One or more values for each window of your own sensor channels
defaults:
  - override /data: sensor_values
  - override /task: values
  - override /augment: wearable_rates
  - override /model: cnn

wrapper: # what model= is built into
  network: zoo.models.values.network.Regressor
  forest: zoo.models.signals.forest.WindowForest
  cnn_stride: 2
trainer:
  max_epochs: 10
