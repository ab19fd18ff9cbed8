# Several processes on one machine: one for each GPU, or two on the CPU if there is none.
# data.batch_size is shared out between them.
defaults:
  - cpu
  - _self_

accelerator: auto
devices: auto
strategy: ddp_spawn # the processes end with the fit, so one process calibrates and tests
sync_batchnorm: true # on GPUs; torch has none for the CPU
