defaults:
  - static
  - _self_

trainable: stft
