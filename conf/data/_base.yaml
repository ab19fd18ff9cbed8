root: null # a data folder, or a list of them; without one, the simulator's
same_subjects: false # whether a name means the same subject in each of several folders
simulator: null
credit: null # who made the data and under what licence; goes into the model card
batch_size: 8
workers: auto # processes that prepare batches; auto starts some for a GPU, and none for the CPU
seed: ${seed}
