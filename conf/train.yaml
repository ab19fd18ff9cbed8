defaults:
  - _hydra
  - _self_
  - data: breath
  - augment: null
  - frontend: null
  - model: null
  - task: breath
  - split: kfold
  - trainer: cpu
  - logger: wandb
  - experiment: breath_tcn
  - debug: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

name: ${hydra:runtime.choices.experiment}
out: runs/${name}
seed: 0
fold: 0

hydra:
  help:
    header: |
      Train one model, or a grid with -m. `zoo list` shows the experiments.

        zoo train experiment=breath_tcn debug=fast out=runs/first
