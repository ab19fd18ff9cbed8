# Weights & Biases (offline unless you are logged in), and CSV
wandb: true
project: vitalzoo
entity: null
tags: []
artifacts: true # store the best checkpoint, and export and store the bundle
