# One GPU if there is one, and else the CPU
defaults:
  - cpu
  - _self_

accelerator: auto
