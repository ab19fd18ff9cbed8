"""A front-end whose trainable part is bypassed until the training thaws it."""

from typing import Any

import torch
from torch import Tensor, nn


class Thawable(nn.Module):
    """The `thawed` buffer goes into checkpoints. `forward` reads `is_thawed`, as torch.export cannot branch
    on a tensor.
    """

    thawed: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.is_thawed = False
        self.register_buffer("thawed", torch.tensor(False))

    def thaw(self) -> None:
        self.thawed.fill_(True)
        self.is_thawed = True

    def _load_from_state_dict(self, *arguments: Any, **keywords: Any) -> None:
        super()._load_from_state_dict(*arguments, **keywords)
        self.is_thawed = bool(self.thawed)
