# @package _global_
# Events in your own sounds
defaults:
  - override /data: sound_events
  - override /task: events
  - override /augment: barn
  - override /frontend: static
  - override /model: tcn

wrapper: # what model= is built into
  network: zoo.models.events.any_encoder.SoundDetector
  forest: zoo.models.signals.forest.WindowForest
  cnn_stride: 1
frontend:
  bands: 48
  flatten: 0.5
model:
  clip_s: ${data.clip_s}
  before_s: 0.64 # context at each end of a clip
  after_s: 0.64
  rules: { active_above: 0.4, min_duration_s: 0.06, max_gap_s: 0.04, split_above: 0.3 }
trainer:
  max_epochs: 16
