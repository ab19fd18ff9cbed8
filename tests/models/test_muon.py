import copy

import pytest
import torch
from torch import nn

from zoo.models.muon import Muon, orthogonalised


@pytest.mark.parametrize("shape", [(3, 8, 40), (3, 40, 8)])
def test_an_update_keeps_its_directions_and_evens_out_their_sizes(shape):
    matrices = torch.randn(shape, generator=torch.Generator().manual_seed(0)) * torch.logspace(0, 1, shape[2])
    left, _, right = torch.linalg.svd(matrices, full_matrices=False)
    sizes = left.mT @ orthogonalised(matrices) @ right.mT
    torch.testing.assert_close(sizes, torch.eye(8).expand(3, 8, 8), atol=0.35, rtol=0)


def test_it_learns_and_resumes_as_if_unbroken():
    torch.manual_seed(0)
    inputs = torch.randn(16, 8, 20)
    network = nn.Sequential(nn.Conv1d(8, 16, 3, padding=1), nn.ReLU(), nn.Conv1d(16, 1, 1))

    def losses(network, optimizer):
        def closure():
            optimizer.zero_grad()
            (loss := (network(inputs) - inputs[:, :1].abs()).square().mean()).backward()
            return loss.item()

        return [optimizer.step(closure) for _ in range(60)]

    first = losses(network, optimizer := Muon(network.parameters(), lr=0.03, weight_decay=0.01))
    assert first[-1] < first[0] / 10
    resumed = Muon((twin := copy.deepcopy(network)).parameters())
    resumed.load_state_dict(copy.deepcopy(optimizer.state_dict()))
    assert losses(twin, resumed) == losses(network, optimizer)
