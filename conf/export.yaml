defaults:
  - _hydra
  - _self_
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

# [A,B,C] makes one ensemble of folds or seeds.
run: ??? # a run folder or a checkpoint; or a bundle or pretrained model, to make its formats again from its weights
out: null # RUN/bundle; for FILE.ckpt, FILE-bundle
name: null # the run's
licence: null # the model's own, such as MIT; what its ancestors require is added
torchscript: true
formats: [] # any of pt2, litert, executorch and c, besides ONNX and TorchScript; each needs the extra of its name
onnx_exporter: tracer # or program, which makes model.onnx from torch.export and takes some seconds (extra: pt2)
quantize: null # or int8
max_loss: 0.03 # the share of its validation score that int8 may cost the model
cross_validation: null # a grid of this recipe's folds, whose pooled test scores go into the model card
false_per_hour: null # for coughs: set the threshold to raise this many false alarms in `background`
background: null # hours of your own sound that hold no events
experiments: null # for the model card: the experiments that trained it one after the other; null is the run's own
limits: null # a sentence or two for the model card: what this model is known to get wrong
data:
  root: null # where the run's data is now, if it has moved; other labelled data for a checkpoint's thresholds, or a bundle's int8

hydra:
  help:
    header: |
      Write a run's bundle, and check that its graphs match the trained model.

        zoo export run=runs/first
        zoo export run=runs/first quantize=int8 out=small
        zoo export run=breath-tcn out=with-torchscript
        zoo export run=cough false_per_hour=2 background=sounds out=quiet-barn
