# @package _global_
# Optuna chooses among the swept values, by the task's objective on validation: its mean, where folds or seeds are listed.
defaults:
  - override /hydra/sweeper: optuna

search:
  cost: null # a second objective: parameters, macs_per_s, bytes or peak_ram_bytes
  prune: true # stop the trials that fall behind on validation
  reduction_factor: 3 # one trial in this many goes on at each rung
  first_rung: 0.25 # the share of its epochs after which a trial's first run is judged

hydra:
  mode: MULTIRUN
  sweeper:
    n_trials: 20
    n_jobs: 1 # trials that are proposed at a time; raise it with a launcher
    sampler:
      seed: 0 # so a repeated command proposes the same trials, and skips those that finished
