# Events: YOLOv11 on the spectrogram (AGPL-3.0)
defaults:
  - _audio_network
  - _self_

_target_: zoo.models.events.boxes.BoxDetector
weights: null # an ultralytics .pt file to start from; its layout replaces the next three
width: 0.125 # ultralytics' multiplier, 0.25 in YOLO11n; from 8 up, channels at the finest scale, here 32
depth: 0.5 # each block is repeated twice this often
box_bins: 16 # a box reaches up to 32 x (box_bins - 1) frames from its centre; fewer are faster
band_stretch: 1
image_height: null
max_overlap: 0.3 # of the shorter of two events, before the less confident is dropped
