defaults:
  - _audio_network
  - _self_

_target_: zoo.models.events.frames.FrameDetector
rules:
  active_above: 0.5
  min_duration_s: 0.08
  max_gap_s: 0.1
  split_above: null
