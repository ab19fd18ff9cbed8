# @package _global_
# The recipe of the pretrained `breath-live`: a causal TCN whose events are final within a second
defaults:
  - _breath_field
  - override /model: live_tcn

frontend:
  causal: true
model:
  lr: 4.0e-3
trainer:
  max_epochs: 20
