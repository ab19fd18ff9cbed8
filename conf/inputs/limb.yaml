# The limb IMU alone
sensors: [limb]
best: # the published settings for this input
  cnn: { filters: [64, 64], kernel: 7, pool: 2 }
  lstm: { width: 50 }
  mlp: { l2: 1.0e-4 }
  forest: { depth: null, trees: 100 }
  tree: { depth: 10, leaf: 2 }
