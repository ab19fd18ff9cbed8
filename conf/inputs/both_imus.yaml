# The sacrum and limb IMUs
sensors: [sacrum, limb]
best: # the published settings for this input
  cnn: { filters: [32, 128], kernel: 7, pool: 2 }
  lstm: { width: 75 }
  mlp: { l2: 1.0e-3 }
  forest: { depth: null, trees: 500 }
  tree: { depth: 10, leaf: 10 }
