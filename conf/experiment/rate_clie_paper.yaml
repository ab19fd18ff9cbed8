# @package _global_
# CLIE as published: panting dogs, magnetic impedance with accelerometer 2, leaving one dog out
defaults:
  - rate_clie
  - _self_

data:
  channels: {ppg_red: null, ppg_ir: null, acc1: null}
  preset: panting_dog
  hop_s: 15
model:
  estimator: published
  select_channels: false
