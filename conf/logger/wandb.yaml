# Weights & Biases (offline unless you are logged in), and CSV
wandb: true
project: vitalzoo
entity: null
tags: []
artifacts: true # export the bundle, and store it and the run
audio: false # true, or a number of clips: uploads sound of the test recordings, to play in the predictions table
