# @package _global_
# The published front-end grid: 5 batch sizes x 3 front-ends x 5 seeds
defaults:
  - override /experiment: breath_yolo_paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data.batch_size: 8,16,32,48,64
      frontend: static,trainable_stft,trainable_mel
      seed: 0,1,2,3,4
