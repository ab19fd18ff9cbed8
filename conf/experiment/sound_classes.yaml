# @package _global_
# A class for each window of your own sounds
defaults:
  - override /data: sound_classes
  - override /task: classes
  - override /augment: sounds
  - override /frontend: static
  - override /model: cnn

wrapper: # what model= is built into
  network: zoo.models.classes.network.Classifier
  forest: zoo.models.signals.forest.WindowForest
  cnn_stride: 1
frontend:
  scaling: fixed # so that a quiet window looks quiet
  range_db: 100
trainer:
  max_epochs: 20
