defaults:
  - _frames
  - _self_

_target_: zoo.models.events.backbone.BackboneDetector
backbone: ??? # a name on the Hugging Face hub, or a folder
backbone_lr: ???
width: 64
depth: 5
lr: 5.0e-3
encoder:
  _partial_: true
  encoder:
    _target_: zoo.nets.tcn.TCN
    _partial_: true
    kernel: 3
    dropout: 0.05
