_target_: torch.optim.AdamW
lr: ${oc.select:model.lr,null}
weight_decay: ${oc.select:model.weight_decay,null}
