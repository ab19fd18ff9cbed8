_target_: torch.optim.SGD
lr: ${oc.select:model.lr,null}
weight_decay: ${oc.select:model.weight_decay,null}
momentum: 0.9
nesterov: false
