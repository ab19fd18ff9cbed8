# @package _global_
# Events in your own sensor channels
defaults:
  - override /data: sensor_events
  - override /task: events
  - override /augment: wearable
  - override /model: tcn

wrapper: # what model= is built into
  network: zoo.models.events.any_encoder.SensorDetector
  forest: zoo.models.signals.forest.WindowForest
  cnn_stride: 1
trainer:
  max_epochs: 10
