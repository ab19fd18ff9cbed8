# @package _global_
# Blood lactate with the published MLP
defaults:
  - _lactate
  - override /model: window_mlp
  - _self_

model:
  l2: ${inputs.best.mlp.l2}
