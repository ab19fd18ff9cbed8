# Train with the rounding of int8, for a model that loses too much in `zoo export quantize=int8`
quantization_aware:
  _target_: zoo.models.quantization_aware.QuantizationAware
