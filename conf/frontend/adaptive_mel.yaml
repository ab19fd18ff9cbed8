# A learnable Mel filter bank with PCEN (per-channel energy normalisation). It needs a model.frontend_lr near model.lr.
_target_: zoo.nets.adaptive_mel.AdaptiveMel
_partial_: true
bands: 48
window_s: 0.032 # rounded to a power of two of samples
hop_s: 0.02
reach_s: 5.0 # the span over which PCEN smooths a band's level
causal: false
flatten: null # PCEN's exponent before it learns, from 0 to 1; null is 0.7
range_db: null # the levels that span 0 to 1; null is 61
