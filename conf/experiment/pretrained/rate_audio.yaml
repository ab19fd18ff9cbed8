# @package _global_
# The pretrained `rate-audio`
defaults:
  - /experiment/rate_audio
  - override /data: paced
  - override /split: no_test
  - _self_

name: rate_audio
trainer:
  max_epochs: 14
