import torch
from torch import nn

from tests.runs.support import TINY
from zoo.models.quantization_aware import QuantizationAware
from zoo.runs.single.trained import TrainedRun


def test_only_a_training_step_is_rounded_and_its_gradients_pass():
    torch.manual_seed(0)
    network = nn.ModuleDict({"frontend": nn.Linear(8, 8), "layer": nn.Conv1d(8, 8, 1, bias=False)})
    inputs, callback = torch.eye(8)[None], QuantizationAware()
    exact = [layer(inputs) for layer in network.values()]
    callback.on_train_batch_start(None, network)
    frontend, rounded = (layer(inputs) for layer in network.values())
    callback.on_train_batch_end(None, network)

    assert torch.equal(frontend, exact[0])
    steps = rounded / rounded.abs().amax(2, keepdim=True) * 63
    torch.testing.assert_close(steps, steps.round(), atol=1e-3, rtol=0)
    assert 0 < (rounded - exact[1]).abs().max() < 0.005
    rounded.sum().backward()
    torch.testing.assert_close(network.layer.weight.grad, torch.ones(8, 8, 1))
    assert torch.equal(network.layer(inputs), exact[1])


def test_it_changes_what_a_run_learns_and_leaves_plain_weights(fast_run):
    plain, aware = (
        TrainedRun.open(fast_run("breath_tcn", *TINY[1:], *more)).model.state_dict()
        for more in ([], ["callbacks=quantization_aware"])
    )
    assert plain.keys() == aware.keys()
    assert not torch.equal(plain["head.weight"], aware["head.weight"])
