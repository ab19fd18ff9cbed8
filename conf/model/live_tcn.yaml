# Events, live: a causal frame_folded_tcn that carries its state from step to step
defaults:
  - _network
  - _self_

_target_: zoo.models.events.live.LiveDetector
frontend: ${frontend}
frontend_lr: 1.0e-2
freeze_epochs: 0
freeze_body_epochs: null # with init=: epochs in which only the new layers learn
step_s: 0.16 # how often a device runs the network; a multiple of four frames
after_s: 0.64 # how much it hears of what follows a frame, before it labels that; the same
width: 80
depth: 6
encoder:
  _target_: zoo.nets.stem.FoldedStem
  _partial_: true
  channels: [16, 32, 32]
  encoder:
    _target_: zoo.nets.tcn.TCN
    _partial_: true
    kernel: 3
    dropout: 0.0
    causal: true
rules:
  active_above: 0.3
  min_duration_s: 0.08
  max_gap_s: 0.04
  split_above: null
