# Bands that learn their centre, width and gain control. They want a model.frontend_lr near model.lr.
_target_: zoo.nets.adaptive_mel.AdaptiveMel
_partial_: true
bands: 48
window_s: 0.032 # rounded to a power of two of samples
hop_s: 0.02
reach_s: 5.0 # the most that a band's gain can follow
causal: false
