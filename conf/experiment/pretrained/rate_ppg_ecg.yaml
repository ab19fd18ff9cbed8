# @package _global_
# The pretrained `rate-ppg-ecg`
defaults:
  - /experiment/rate_tcn_field
  - override /data: bidmc
  - override /split: no_test
  - _self_

name: rate_tcn_field
