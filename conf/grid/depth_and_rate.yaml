# @package _global_
# The TCN's depth x the audio's sampling rate x 5 folds
defaults:
  - override /experiment: breath_tcn

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model.depth: 4,6,8
      data.sample_rate: 4000,8000,16000
      fold: 0,1,2,3,4
