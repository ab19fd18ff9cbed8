# The sacrum IMU alone
sensors: [sacrum]
best: # the published settings for this input
  cnn: { filters: [128, 128], kernel: 5, pool: 3 }
  lstm: { width: 100 }
  mlp: { l2: 1.0e-3 }
  forest: { depth: null, trees: 200 }
  tree: { depth: null, leaf: 8 }
