# @package _global_
# Respiratory rate from sound with CLIE, which hears rhythm but not timbre
defaults:
  - override /data: sound
  - override /model: clie
  - override /task: rate
