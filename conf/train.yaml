defaults:
  - _hydra
  - _self_
  - data: breath
  - augment: null
  - frontend: null
  - inputs: null
  - model: null
  - task: breath
  - split: kfold
  - trainer: cpu
  - logger: wandb
  - experiment: breath_tcn
  - grid: null
  - search: null
  - launcher: null
  - debug: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

name: ${hydra:runtime.choices.experiment}
out: null # a folder in runs/, named after the command's settings
init: null # a pretrained model, a bundle or an exported run to start from
seed: 0
fold: 0

hydra:
  help:
    header: |
      Train one model, or a grid with -m. `zoo list` shows the experiments.

        zoo train experiment=breath_tcn debug=fast out=runs/first
        zoo train -m experiment=breath_tcn debug=fast model.depth=4,6 fold=0,1 out=runs/depths
        zoo train init=breath-tcn data.root=my_recordings out=runs/tuned
