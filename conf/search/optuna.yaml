# @package _global_
# Optuna chooses among the swept values, by the task's objective on validation: its mean, where folds or seeds are listed.
defaults:
  - override /hydra/sweeper: optuna

hydra:
  mode: MULTIRUN
  sweeper:
    n_trials: 20
    n_jobs: 1 # trials that are proposed at a time; raise it with a launcher
    sampler:
      seed: 0 # so a repeated command proposes the same trials, and skips those that finished
