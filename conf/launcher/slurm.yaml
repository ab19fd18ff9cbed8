# @package _global_
# Jobs as a SLURM array, through submitit. Set hydra.launcher.partition= and hydra.launcher.gpus_per_node=.
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  mode: MULTIRUN
  launcher:
    name: vitalzoo
    cpus_per_task: 4
    timeout_min: 240
    max_num_timeout: 10 # a job that runs out of time is queued again, and resumes
