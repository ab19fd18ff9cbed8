_target_: torch.optim.Adam
lr: ${oc.select:model.lr,null}
weight_decay: ${oc.select:model.weight_decay,null}
