defaults:
  - _network
  - _self_

view: raw # raw windows, or a sequence of window features
relative: false # learn the absolute error of the logarithm, not squared error
