# The breaths of the BIDMC data set, marked by sample number.
defaults:
  - breaths
  - _self_

sample_rate: 125
