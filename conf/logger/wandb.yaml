# Weights & Biases (offline unless you are logged in), and CSV
wandb: true
project: vitalzoo
