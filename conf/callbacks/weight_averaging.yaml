# Validate, keep and export a moving average of the weights
weight_averaging:
  _target_: zoo.models.averaging.MovingAverage
  decay: 0.999 # for each step
