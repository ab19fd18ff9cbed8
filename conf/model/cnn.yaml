# Any sensor_ or sound_ recipe: a convolutional network
defaults:
  - _any_task
  - _self_

width: 48
depth: 4
encoder:
  _target_: zoo.nets.cnn.ConvEncoder
  _partial_: true
  kernel: 5
  stride: ${wrapper.cnn_stride}
