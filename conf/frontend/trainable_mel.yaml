defaults:
  - static
  - _self_

trainable: mel
