defaults:
  - _base
  - _self_

window_s: ???
overlap: 0.5 # the share of a window that the next one repeats
windows_per_epoch: 2048 # drawn at random places
ignore: [] # labels whose stretches count neither way, in training and in scores
batch_size: 32
