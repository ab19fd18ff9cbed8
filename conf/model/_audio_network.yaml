defaults:
  - _network
  - _self_

frontend: ${frontend}
frontend_lr: 1.0e-6
freeze_epochs: 4 # patience counts from here
freeze_body_epochs: null # with init= or a backbone: epochs in which only the new layers learn
alternate: false # decode two classes as taking turns, like inhale and exhale
context_rescoring: null # lower the confidence of isolated events, as in {reach_s: 8, count: 2, enough: 0.8}
clip_s: ${data.clip_s}
before_s: 1.28 # context at each end of a clip, where its neighbours are trusted instead
after_s: 1.28
