# Orthogonalised steps for the layers, and AdamW for the rest
_target_: zoo.models.muon.Muon
lr: ${oc.select:model.lr,null}
weight_decay: ${oc.select:model.weight_decay,null}
