# Events: a narrower frame_conv_tcn that sees whole breaths
defaults:
  - frame_conv_tcn
  - _self_

width: 48
depth: 7
encoder:
  channels: [12, 16, 24]
  encoder:
    dropout: 0.0
