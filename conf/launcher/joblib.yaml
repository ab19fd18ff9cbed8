# @package _global_
# Jobs side by side on this machine, which share out its cores. hydra.launcher.n_jobs= says how many.
defaults:
  - override /hydra/launcher: joblib

hydra:
  mode: MULTIRUN
