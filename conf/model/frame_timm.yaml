# Events: a pretrained image network on the spectrogram, then a TCN (extra: timm)
defaults:
  - _backbone
  - _self_

backbone: resnet18.a1_in1k
backbone_lr: 1.0e-3
encoder:
  _target_: zoo.nets.backbones.image.ImageBackbone
  max_stride: 16 # coarser stages are dropped
