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
  - loss: null # the network's own
  - optimizer: null # AdamW, with model.lr and model.weight_decay
  - scheduler: null # one_cycle or none, by model.one_cycle
  - callbacks: null # checkpoints by model.keep_last, and early stopping by model.patience
  - trainer: auto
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
direction: null # min or max, for a task.objective whose direction no task declares
seed: 0
fold: 0
budget: # a model that costs more is not trained; amounts are written as 64k or 2M
  parameters: null
  macs_per_s: null
  bytes: null
  peak_ram_bytes: null
logger:
  wandb: false

hydra:
  help:
    header: |
      Train one model, or a grid with -m. `zoo list` shows the experiments.

        zoo train experiment=breath_tcn debug=fast out=runs/first
        zoo train -m experiment=breath_tcn debug=fast model.depth=4,6 fold=0,1 out=runs/depths
        zoo train debug=fast optimizer=sgd scheduler=cosine callbacks=early_stopping out=runs/sgd
        zoo train init=breath-tcn data.root=my_recordings out=runs/my-breath
