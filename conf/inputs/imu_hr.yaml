# Both IMUs and heart rate
sensors: [sacrum, limb, heart_rate]
best: # the published settings for this input
  cnn: { filters: [32, 128], kernel: 7, pool: 2 }
  lstm: { width: 75 }
  mlp: { l2: 1.0e-4 }
  forest: { depth: 10, trees: 50 }
  tree: { depth: 10, leaf: 5 }
