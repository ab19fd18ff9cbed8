# @package _global_
# Jobs on Ray: a local one, or a running cluster with hydra.launcher.ray.init.address=HOST:PORT
defaults:
  - override /hydra/launcher: ray

hydra:
  mode: MULTIRUN
  launcher:
    ray:
      init:
        address: null
        include_dashboard: false
        object_store_memory: null # a running cluster refuses the plugin's default
      remote:
        num_cpus: 1 # for each job
        num_gpus: 0
