# CSV alone
wandb: false
