# Events: bursts of loudness, with no network
_target_: zoo.models.events.envelope.EnvelopeDetector
hop_s: 0.02
clip_s: 20.0
before_s: 4.0
after_s: 4.0
rules:
  min_duration_s: 0.1
  max_gap_s: 0.04
