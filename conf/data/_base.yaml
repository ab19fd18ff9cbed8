root: null # a data folder; without one, the simulator's
simulator: null
credit: null # who made the data and under what licence; goes into the model card
batch_size: 8
workers: 0
seed: ${seed}
