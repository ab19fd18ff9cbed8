_target_: zoo.nets.frontend.MelFrontend
_partial_: true
trainable: null
bands: 64
window_s: 0.032 # rounded to a power of two of samples
hop_s: 0.02
db_first: false # true is the published order: decibels, then the Mel bank
scaling: peak # or minmax, fixed
range_db: 70
flatten: 0.0 # up to 1: spectral whitening, which equalises the bands' mean power within a clip
