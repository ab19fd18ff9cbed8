# Rate: convolutions over time, then a TCN along the candidate rates of their spectra
defaults:
  - _network
  - _self_

_target_: zoo.models.rate.network.RhythmNetwork
trace_width: 32 # of the convolutions over time
waves: 8 # whose spectra are read
width: 32
depth: 3
lr: 1.0e-2
weight_decay: 0.05
keep_last: true
encoder:
  _target_: zoo.nets.tcn.TCN
  _partial_: true
  kernel: 3
  dropout: 0.0
