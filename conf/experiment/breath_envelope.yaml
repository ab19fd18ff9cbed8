# @package _global_
# Breath phases from loudness alone: the baseline with no network
defaults:
  - override /model: envelope
