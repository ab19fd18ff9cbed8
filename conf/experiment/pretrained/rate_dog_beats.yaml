# @package _global_
# The pretrained `rate-dog-beats`
defaults:
  - /experiment/rate_tcn_field
  - override /data: dogs
  - override /split: no_test
  - _self_

name: rate_tcn_field
data:
  added_share: 0.05
  breathless_share: 0.3
  added_simulator: { subjects: 360 }
trainer:
  max_epochs: 10
