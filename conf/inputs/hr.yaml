# Heart rate alone
sensors: [heart_rate]
best: # none are published for this input, so these are those of imu_hr
  cnn: { filters: [32, 128], kernel: 7, pool: 2 }
  lstm: { width: 75 }
  mlp: { l2: 1.0e-4 }
  forest: { depth: 10, trees: 50 }
  tree: { depth: 10, leaf: 5 }
