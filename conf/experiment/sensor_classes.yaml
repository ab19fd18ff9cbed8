# @package _global_
# A class for each window of your own sensor channels
defaults:
  - override /data: sensor_classes
  - override /task: classes
  - override /augment: wearable
  - override /model: cnn

wrapper: # what model= is built into
  network: zoo.models.classes.network.Classifier
  forest: zoo.models.signals.forest.WindowForest
  cnn_stride: 2
trainer:
  max_epochs: 12
