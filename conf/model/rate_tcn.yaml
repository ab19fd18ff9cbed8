# Rate: a TCN along the candidate rates, with a learned quality
defaults:
  - _network
  - _self_

_target_: zoo.models.rate.network.RateNetwork
trace_width: 24
width: 32
depth: 4
lr: 1.0e-2
weight_decay: 0.05
encoder:
  _target_: zoo.nets.tcn.TCN
  _partial_: true
  kernel: 3
  dropout: 0.05
