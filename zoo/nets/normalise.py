"""Z-normalisation as a layer, so that it travels inside an exported graph."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

FARTHEST_SD = 8.0  # a wild value must not drown the others


class Normalise(nn.Module):
    """[batch, features, steps] -> the same, or with one more feature if `flag_missing`.

    A missing value (NaN) then becomes the training mean, and the added feature is the share that was
    missing at each step, so the network can tell a missing value from an average one.
    """

    mean: Tensor
    sd: Tensor

    def __init__(self, mean: Sequence[float], sd: Sequence[float], flag_missing: bool) -> None:
        super().__init__()
        self.flag_missing, self.out_features = flag_missing, len(mean) + flag_missing
        self.register_buffer("mean", torch.tensor(mean)[:, None])
        self.register_buffer("sd", torch.tensor(sd)[:, None])

    def forward(self, values: Tensor) -> Tensor:
        scores = (values - self.mean) / self.sd
        if not self.flag_missing:
            return scores.clamp(-FARTHEST_SD, FARTHEST_SD)
        missing = scores.isnan()
        known = scores.masked_fill(missing, 0.0).clamp(-FARTHEST_SD, FARTHEST_SD)
        return torch.cat([known, missing.to(known.dtype).mean(dim=1, keepdim=True)], dim=1)
