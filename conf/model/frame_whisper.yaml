# Events: Whisper's pretrained encoder, then a TCN (extra: transformers)
defaults:
  - _backbone
  - _self_

backbone: openai/whisper-tiny
backbone_lr: 1.0e-4
frontend: null
backbone_frontend: # the one that it learned on
  _target_: zoo.nets.backbones.whisper.WhisperMel
  _partial_: true
  bands: 80
depth: 7
encoder:
  _target_: zoo.nets.backbones.whisper.WhisperBackbone
  layers: 2 # of its encoder; null keeps them all
