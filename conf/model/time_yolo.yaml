# Events: YOLOv11 along time, behind convolutions that fold the bands into channels (AGPL-3.0)
defaults:
  - _audio_network
  - _self_

_target_: zoo.models.events.spans.SpanDetector
channels: [16, 32, 32] # of the fold
width: 64 # channels of every later layer
depth: null # repeats of each block; null is 1
box_bins: 32 # a box is up to 8 x (box_bins - 1) frames long: 5 s
class_gain: 2.0 # of the class loss; ultralytics has 0.5
max_overlap: 0.3 # of the shorter of two events, before the less confident is dropped
